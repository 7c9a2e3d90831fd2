"""Plan a file's orders with the rates that a log shows, and say what their uncertainty does."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from lefs.fitting.rates import Fit, fit_of, percent
from lefs.io.cells.values import spelling
from lefs.io.choices import Choices, Source, choices_of
from lefs.io.found import Reading
from lefs.io.intake import described
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    column_switch,
    decided,
    doubts_among,
    listed,
    message_of,
    outcome,
    warning,
)
from lefs.io.plans.wording import when
from lefs.io.plants.making import completed
from lefs.io.plants.remembered import choices_for
from lefs.io.products import by_product, with_pieces
from lefs.io.questions import asking
from lefs.io.readers import one_line_in, without_doubts
from lefs.model import Floats, Instance
from lefs.model.evaluation import job_completions
from lefs.model.objectives import lateness
from lefs.plant import Plant, PlantResult
from lefs.plant.simulation import simulate
from lefs.search import Result

_FOR_BOTH_FILES = ("dates", "decimal", "durations", "encoding", "hours", "unit")


class Intake(NamedTuple):
    """A shop under its fitted rates, what was read, and the shop at each end of the intervals."""

    shop: Instance | Plant
    lines: list[str]
    ends: dict[str, Instance]


def _rates_in_words(fitted: Fit, shop: Instance) -> list[Note]:
    logged, table, notes = fitted.machines_in(shop), fitted.in_words(), []
    for machine in logged.values():
        rate, low, high, _ = fitted.rates.loc[machine].to_numpy(float)
        if rate < 1:
            steady = str(table.loc[machine, "steady at piece"])
            steady = "as you gave it" if steady == "not yet" else f"at piece {steady}"
            interval = f"{percent(low)} to {percent(high)}"
            notes.append(decided(f"{machine}: rate {percent(rate)} ({interval}), steady {steady}."))
    if absent := [machine for machine in shop.machines if machine not in logged]:
        notes.append(warning(f"the log has no lots on {listed(absent, 20)}, so no learning there."))
    if others := [machine for machine in fitted.rates.index if machine not in logged.values()]:
        notes.append(decided(f"Log: left out, as no machines of the shop: {listed(others, 20)}."))
    return notes


def _new_products(fitted: Fit, found: Reading) -> Note:
    shop = found.shop
    counts = shop.law.parameters()["made"] if found.plant is None else found.plant.floor.made
    made = counts.max(axis=1)
    new = list(dict.fromkeys(shop.group_labels[group] for group in shop.rules.group[made == 0]))
    if not new:
        return decided("No product is new: each has been made before.")
    said = f"New products, which start from their first piece: {listed(new, 25)}."
    if len(new) < len(shop.group_labels):
        return decided(said)
    logged = listed(list(fitted.lots["product"].unique()))
    advice = column_switch("group"), " names the orders' products."
    return warning(
        f"no product of the orders is in the log, which has {logged}; ", *advice, f" {said}"
    )


def _for_the_log(part: Any) -> Any:
    is_own = isinstance(part, Switch) and part.name in ("columns", "ignore")
    return replace(part, name=f"log_{part.name}") if is_own else part


def _fit_beside_orders(log: Source, chosen: Choices) -> Fit:
    """Fit a log. Its messages name its own flags, since `columns` and `ignore` are the orders'."""
    shared = {name: getattr(chosen, name) for name in _FOR_BOTH_FILES}
    try:
        return fit_of(log, chosen.log_columns, choices_of(shared | {"ignore": chosen.log_ignore}))
    except Question as question:
        answers = {words: list(map(_for_the_log, each)) for words, each in question.answers.items()}
        renamed = Question(*question.what, answers=answers)
        renamed.place = question.place
        raise renamed from None
    except ReadError as error:
        raise ReadError(*map(_for_the_log, Message(message_of(error)).parts)) from None


def fit_for_orders(log: Source, **choices: Any) -> Fit:
    """Fit a log alone, under the choices of `intake_with_log`, such as `log_columns`."""
    return asking(lambda given: _fit_beside_orders(log, choices_of(given)), choices)


def intake_with_log(
    path: Source, log: Source | Fit | None, steady: float | None = None, **choices: Any
) -> Intake:
    """Read a shop as `lefs.intake` does, with learning by pieces from a log or from its `Fit`.

    `steady` is as for `Fit.law`. Without a log, this is `lefs.intake`, and there are no ends.
    """
    return asking(partial(_intake, path), choices | {"log": log, "steady": steady})


def _intake(path: Source, given: dict[str, Any]) -> Intake:
    chosen, said = choices_for(path, given)
    log, steady = chosen.log, chosen.steady
    if log is None and steady is not None:
        law = Switch("law", "pieces:rate=80%,steady=N")
        raise ReadError(Switch("steady"), " goes with ", Switch("log"), "; without one, give ", law)
    if log is not None and (chosen.learning_index, chosen.learning_rate, chosen.law) != (None,) * 3:
        raise ReadError(Switch("log"), " gives the learning, so give no rate, index or law with it")
    found = one_line_in(path, chosen).noting(*said)
    if log is None:
        found = without_doubts(path, completed(path, found, chosen), chosen)
        return Intake(found.to_solve, described(found), {})
    fitted = (log if isinstance(log, Fit) else _fit_beside_orders(log, chosen)).by_stages(
        found.shop
    )
    overridden = found.shop.learning is not None
    # A doubt of the file's own law no longer holds.
    notes = [note for note in found.notes if not (isinstance(note, Note) and note.about == "law")]
    found = replace(found, shop=found.shop.with_learning(None), notes=notes)
    found = by_product(found, set(map(spelling, fitted.lots["product"].unique())))
    shop, *ends = (
        with_pieces(found, fitted.law(found.shop, steady, at=at)) for at in ("rate", "low", "high")
    )
    doubtful = doubts_among(fitted.notes)
    notes = [
        *found.notes,
        *(decided("Log: ", note, doubt=note in doubtful) for note in fitted.notes),
        *_rates_in_words(fitted, shop),
    ]
    if overridden:
        notes.append(decided("The log overrides the file's learning."))
    found = completed(path, replace(found, shop=shop, notes=notes), chosen)
    lines = described(without_doubts(path, found.noting(_new_products(fitted, found)), chosen))
    return Intake(found.to_solve, lines, dict(zip(("low", "high"), ends, strict=True)))


def _finish_under(result: Result, shop: Instance) -> tuple[Instance, Floats]:
    """Return the result's jobs, and when each is done if its plan is followed in another shop."""
    if not isinstance(result, PlantResult):
        return shop, job_completions(shop, result.sequence)
    plant = result.plant.afresh().replace(shop=shop).at(result.plant.floor.timed_anew())
    return plant.on_clock, simulate(plant, result.plan).finish[plant.floor.is_open]


def outcomes(result: Result, ends: dict[str, Instance]) -> dict[str, dict[str, Any]]:
    """Return the `makespan` of the result's order in each shop, and its `late` jobs."""
    found: dict[str, dict[str, Any]] = {}
    for end, other in ends.items():
        shop, finish = _finish_under(result, other)
        found[end] = {"makespan": float(finish.max())}
        if shop.due is not None:
            is_late = dict(zip(shop.jobs, lateness(finish, shop) > 0, strict=True))
            found[end]["late"] = [job for job in result.labels if is_late[job]]
    return found


def at_interval_ends(result: Result, ends: dict[str, Instance]) -> list[str]:
    """Say when the same order is done, and who is late, at either end of the rates' intervals."""
    lines: list[str] = []
    for end, found in outcomes(result, ends).items():
        shop, what = result.planned, "order" if result.is_line else "plan"
        done = f"{'on' if shop.calendar else 'at'} {when(shop, found['makespan'], end=True)}"
        line = f"With every rate at the {end} end of its interval, this {what} is done {done}"
        if late := found.get("late"):
            line += f", with {len(late)} late: {listed(late)}"
        elif "late" in found:
            line += ", with no job late"
        lines.append(outcome(f"{line}."))
    return lines
