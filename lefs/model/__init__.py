"""The paper's model, in numpy. It is the specification, against which every result is checked."""

from lefs.model.arrays import Flags, Floats, Ints
from lefs.model.checks import InputError, check_choice, check_positive, check_range, check_whole
from lefs.model.evaluation import as_sequences, evaluate, makespan, schedule
from lefs.model.instance import Instance
from lefs.model.laws.law import Law
from lefs.model.objectives import MAKESPAN, Objective, as_objective
