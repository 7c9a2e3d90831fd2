"""What the headings of people's tables mean, by the one list in `words.toml`."""

from lefs.headings.meanings import (
    corner_says,
    is_a_job,
    is_a_machine,
    is_capacity,
    is_total,
    learning_kind,
    may_be_due_or_release,
    names_jobs,
    names_machines,
    names_rows,
    names_steps,
    names_times,
    own_name,
    progress_kind,
    role,
    without_units,
)
from lefs.headings.units import Marks, marks, unit_named
from lefs.headings.vocabulary import has, only, words
