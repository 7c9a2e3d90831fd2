"""A plan as one self-contained page, for the screen and for print."""

from collections.abc import Sequence
from functools import partial
from importlib import resources

from lefs import headings
from lefs.io.notes import doubts, outcomes_among, routine_among
from lefs.io.plans.changes import what_changed
from lefs.io.plans.findings import assessment, counts_due_dates, job_table, late_remarks
from lefs.io.plans.lateness import late_jobs
from lefs.io.plans.machines import bottleneck, machine_use
from lefs.io.plans.strips import strips_of
from lefs.io.plans.wording import moment_in
from lefs.io.plans.work_lists import details_of, plan_in_words, work_lists
from lefs.plots.amounts import duration
from lefs.plots.bars import colour_places, legend_of
from lefs.plots.steps import plain_names
from lefs.search import Result

_SHORT_LABEL = 3  # letters, which fit nearly every bar
_NAME_LETTERS = 16  # in each of the two lines that a machine's name has in the chart
_LONGEST_WORD = 24  # letters; a longer one may break
_FOR_A_CALL = 3  # of an order's own columns; the work lists have them all
_NUMBERS = ("position", "no.", "weight", "quantity", "takes", "setup before")


def as_html(result: Result, notes: Sequence[str]) -> str:
    import jinja2

    shop, jobs, strips = result.planned, result.jobs.to_dict("records"), strips_of(result)
    words = {row["job"]: row for row in job_table(result).to_dict("records")}
    changed, details = what_changed(result), details_of(shop)
    customers_first = sorted(details, key=lambda heading: not headings.has(heading, "customer"))
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "time": partial(duration, unit=shop.unit),
        "moment": partial(moment_in, shop),
        "is_one_word": lambda text: max(map(len, [*str(text).split(), ""])) > _LONGEST_WORD,
        "tail": lambda name: (
            name if len(name) <= 2 * _NAME_LETTERS else f"{name[:16]}… {name[-10:]}"
        ),
        "of_row": lambda name, row: row[name],
        "of_job": lambda by_job, job: by_job.get(job, ""),
    }
    template = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        shop=shop,
        which_plan=plan_in_words(result),
        changed=changed,
        others=[words[job] for job in changed if not words[job].get("late by")],
        for_a_call={heading: details[heading] for heading in customers_first[:_FOR_A_CALL]},
        name_letters=min(max(map(len, plain_names(result.machines))), _NAME_LETTERS),
        result=result,
        machine_names=plain_names(result.machines),
        late=[words[job["job"]] for job in late_jobs(result)],
        counts_due_dates=counts_due_dates(result),
        late_remarks=late_remarks(result),
        details=details,
        bottleneck=bottleneck(result),
        changes=[note for note in outcomes_among(notes) if note.about != "in the tables"],
        assessment=assessment(result),
        doubts=doubts(notes),
        notes=routine_among(notes),
        strips=strips,
        kinds={box.kind for strip in strips for lane in strip.lanes for box in lane},
        short=max(map(len, shop.jobs)) <= _SHORT_LABEL,
        colours=colour_places(result),
        groups=legend_of(result),
        jobs=jobs,
        words=words,
        numbers=_NUMBERS,
        end=result.makespan or 1.0,
        use=machine_use(result).set_axis(list(plain_names(result.machines))),
        lists=list(zip(plain_names(result.machines), work_lists(result), strict=True)),
    )
