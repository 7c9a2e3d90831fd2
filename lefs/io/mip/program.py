"""A mixed-integer program in HiGHS that keeps every number as it was given, or refuses it."""

import re
import tempfile
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from lefs.model import Floats, InputError, Ints

# As it reads a file, HiGHS drops a smaller coefficient and rejects a larger one.
SMALLEST, LARGEST = 1e-9, 1e15

_LAST_WORD = {".mps": b"ENDATA", ".lp": b"end"}


def _terms(expression: Any) -> tuple[Ints, Floats]:
    """Return each variable once, with its coefficient."""
    # highspy would merge repeats by differences of a running sum, which rounds all the others.
    variables, places = np.unique(expression.idxs, return_inverse=True)
    coefficients = np.bincount(places, weights=expression.vals).astype(float)
    kept = coefficients != 0
    return variables[kept], coefficients[kept]


def _check_range(coefficients: Floats, smallest: float) -> None:
    sizes = np.abs(coefficients)
    outside = sizes[(sizes <= smallest) | (sizes >= LARGEST)]
    if len(outside):
        raise InputError(
            f"the model would hold the number {outside[0]:g}, and solvers keep only those between "
            f"{SMALLEST:g} and {LARGEST:g}: use another unit, or less extreme times and weights"
        )


def _written(highs: Any, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        status = highs.writeModel(str(path))
        contents = b"" if status == highspy.HighsStatus.kError else path.read_bytes()
    # HiGHS does not report a full disk.
    if not contents.rstrip().endswith(_LAST_WORD[suffix]):
        raise OSError(f"HiGHS could not write the model in {tempfile.gettempdir()}")
    return contents


class Program:
    """Variables, constraints and a cost to minimise. `highs` holds them."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)

    def variable(self, name: str, least: float = 0.0) -> Any:
        """Add a continuous variable."""
        return self.highs.addVariable(lb=least, name=name)

    def variables(self, name: str, *shape: int, binary: bool = False) -> Any:
        """Add an array of variables, 0 or more. Their names count from 1, as in `C_2_1`."""
        names = ["_".join([name, *(str(k + 1) for k in place)]) for place in np.ndindex(shape)]
        if binary:
            added = self.highs.addBinaries(*shape, out_array=True)
        else:
            added = self.highs.addVariables(*shape, lb=0, out_array=True)
        for variable, its_name in zip(added.flat, names, strict=True):
            self.highs.passColName(variable.index, its_name)
        return added

    def require(self, name: str, constraint: Any) -> None:
        """Add a constraint, such as `a + b <= 1`."""
        variables, coefficients = _terms(constraint)
        _check_range(coefficients, SMALLEST)
        status = self.highs.addRow(*constraint.bounds, len(variables), variables, coefficients)
        if status != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS cannot hold the numbers of the constraint {name}")
        self.highs.passRowName(self.highs.getNumRow() - 1, name)

    def minimise(self, cost: Any) -> None:
        """Set the objective, without solving."""
        assert not cost.constant  # solvers disagree on the sign of one in an MPS file
        variables, prices = _terms(cost)
        _check_range(prices, 0.0)
        self.highs.changeColsCost(len(variables), variables, prices)

    def contents(self, suffix: str) -> bytes:
        """Return the program as an ".mps" or ".lp" file."""
        probe, number = Program(), 0.1 + 0.2  # it takes all 17 digits
        probe.require("probe", number * probe.variable("x") >= 1)
        if repr(number).encode() not in _written(probe.highs, suffix):
            raise InputError(
                f"HiGHS {self.highs.version()} would round the numbers in the file: "
                "install highspy 1.16.1 or later"
            )
        # CBC does not know HiGHS's short heading, and would solve the relaxation in silence.
        contents = re.sub(rb"(?m)^bin\b", b"binary", _written(self.highs, suffix))
        return re.sub(rb"(?m)^(gen|semi)\r?\n", b"", contents)  # these sections are empty
