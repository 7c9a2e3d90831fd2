"""`fit`, and what it gives: each machine's rate, and a law for a shop."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lefs import headings
from lefs.fitting.curve import LEAST_FREEDOM, UNLIKELY, Curve, fit_curve, has_enough
from lefs.io.cells.values import spelling
from lefs.io.choices import Choices, Source, choices_of
from lefs.io.logs.columns import NOTHING
from lefs.io.logs.lots import SERIES, Log, read_log
from lefs.io.notes import (
    Note,
    Question,
    ReadError,
    ReadWarning,
    Switch,
    column_switch,
    decided,
    errors_of,
    guessed,
    listed,
    warning,
)
from lefs.io.questions import asking
from lefs.io.sources import path_of
from lefs.learning import Pieces, by_machine
from lefs.model import Floats, Instance, check_choice, check_range
from lefs.model.display import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHOICES = (
    "dates",
    "decimal",
    "durations",
    "encoding",
    "hidden",
    "hours",
    "ignore",
    "per_piece",
    "unit",
)
# A log that begins late does so on all machines, so one odd machine among many stops no run.
_CHANCE_TO_ASK, _SHARE_TO_ASK = 0.0005, 0.25
_RISING = 0.02  # an index that is clearly above 0


def _short(machine: str) -> str:
    return spelling(headings.own_name(machine, "run"))


def percent(rate: float) -> str:
    return f"{rate:.1%}"


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The learning that a log shows.

    Attributes
    ----------
    rates
        By machine: `rate`, where 0.85 is 85%; `low` and `high`, its 95% interval; and `steady`,
        which is NaN if the log has not reached it. The rate is 1 where no learning can be shown,
        and NaN where there are too few lots, or the best fit is at a limit of the search.
    lots
        The log's lots, with `before` (the pieces made until then), `excess` (the time over that
        of the curve) and `outlier` (whether the lot was set aside).
    notes
        What was read, and what the table cannot say.
    """

    rates: pd.DataFrame
    lots: pd.DataFrame
    notes: list[str]
    _curves: dict[str, Curve]
    _log: Log

    def by_stages(self, shop: Instance) -> Fit:
        """Return the fit with machines such as SMT 1 and SMT 2 as the shop's one stage SMT."""
        taken, stages = set(self.machines_in(shop).values()), {}
        for name in self.rates.index.difference(list(taken)):
            stem = re.sub(r"[\s_#.-]*\d+$|[\s_-]+[A-Z]$", "", name)
            if stem != name and _short(stem) in map(_short, shop.machines):
                stages[name] = next((each for each in taken if _short(each) == _short(stem)), stem)
        if not stages:
            return self
        lots = self._log.lots
        # The machines of a stage share their learning, and so their counts of pieces.
        after = lots["before"] + lots["quantity"]
        added = after - after.groupby([lots[each] for each in SERIES]).shift(fill_value=0)
        lots = lots.assign(machine=lots["machine"].replace(stages))
        lots["before"] = added.groupby([lots[each] for each in SERIES]).cumsum() - lots["quantity"]
        note = decided(f"Taken together with the others of their stage: {listed(list(stages))}.")
        return _fitted(self._log._replace(lots=lots, notes=[*self._log.notes, note]))

    def machines_in(self, shop: Instance) -> dict[str, str]:
        """Return the log's name for each of the shop's machines that it has. Units do not count."""
        names = list(self.rates.index)
        if len(names) == len(shop.machines) == 1:
            return {shop.machines[0]: names[0]}
        known = {_short(name): name for name in names} | {spelling(name): name for name in names}
        found = {
            name: known.get(spelling(name)) or known.get(_short(name)) for name in shop.machines
        }
        return {name: logged for name, logged in found.items() if logged}

    def made(self, shop: Instance) -> pd.DataFrame:
        """Return the pieces in the log, by the shop's group and machine."""
        if (together := self.by_stages(shop)) is not self:
            return together.made(shop)
        lots = self.lots.assign(after=self.lots["before"] + self.lots["quantity"])
        totals = lots.groupby(["product", "machine"])["after"].max()
        count = {
            (spelling(product), machine): each for (product, machine), each in dict(totals).items()
        }
        logged = self.machines_in(shop)
        rows = [
            [count.get((spelling(group), logged.get(machine)), 0.0) for machine in shop.machines]
            for group in shop.group_labels
        ]
        return pd.DataFrame(rows, list(shop.group_labels), list(shop.machines))

    def law(self, shop: Instance, steady: float | None = None, *, at: str = "rate") -> Pieces:
        """Return `Pieces` for a shop whose times are standard times, with `made` from the log.

        A machine for which the log shows no learning, or too little, keeps its standard times.

        Parameters
        ----------
        steady
            For the machines on which the log has not reached it: the piece at which the shop's
            standard times hold.
        at
            Take each machine's "rate", or the "low" or the "high" end of its interval.
        """
        check_choice("end", at, ("rate", "low", "high"))
        if steady is not None:
            check_range("steady", steady, least=1)
        if (together := self.by_stages(shop)) is not self:
            return together.law(shop, steady, at=at)
        logged = self.machines_in(shop)
        if not logged:
            names = f"{listed(list(self.rates.index))}, and the shop's are {listed(shop.machines)}"
            raise ReadError(f"the log has none of the shop's machines: its own are {names}")
        index, steadies = np.zeros(len(shop.machines)), np.ones(len(shop.machines))
        unsettled = []
        for j, machine in enumerate(shop.machines):
            curve = self._curves.get(logged.get(machine, ""))
            if curve is None or curve.is_at_limit or not curve.learns:
                continue
            point = {"rate": curve.best, "low": curve.low, "high": curve.high}[at]
            index[j], steadies[j] = point.index, point.steady if curve.has_settled else steady or 1
            if not (curve.has_settled or steady):
                unsettled.append(logged[machine])
        if unsettled:
            raise ReadError(
                f"the log does not show where learning ends on {listed(unsettled)}, so it cannot "
                "say at which piece your standard times hold. Give that piece's number with ",
                Switch("steady"),
            )
        made: Floats = self.made(shop).to_numpy()[shop.rules.group]
        return Pieces(by_machine(index), by_machine(steadies), made)

    def in_words(self) -> pd.DataFrame:
        """Return the rates as a planner reads them."""
        counts, rows = self.lots.groupby("machine", sort=False).size(), {}
        for machine, (rate, low, high, steady) in self.rates.iterrows():
            curve, interval = self._curves.get(str(machine)), f"{percent(low)} to {percent(high)}"
            if curve is None:
                cells = ["too few lots", "", ""]
            elif curve.is_at_limit:
                cells = ["out of range", "", ""]
            elif not curve.learns:
                cells = ["none shown", interval if low > 0.5 else "", ""]  # 50% is our own limit
            else:
                cells = [
                    percent(rate),
                    interval,
                    "not yet" if math.isnan(steady) else f"{steady:,.0f}",
                ]
            rows[machine] = [*cells, counts[str(machine)]]
        columns = ["rate", "95% interval", "steady at piece", "lots"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("machine")

    def meaning(self) -> list[str]:
        """Explain the steepest rate that was found, if any was."""
        if not (learning := self.rates.query("rate < 1")["rate"]).size:
            return []
        rate, where = percent(learning.min()), f" on {learning.idxmin()}" * (len(self.rates) > 1)
        return [
            f"At the rate of {rate}{where}, each doubling of the pieces leaves {rate} of the time."
        ]

    def plot(self, figure: Figure | None = None) -> Figure:
        """Draw each machine's lots and its curve."""
        from lefs.fitting.figure import draw

        return draw(self.lots.dropna(subset="time"), self._curves, figure)

    def __repr__(self) -> str:
        return self.in_words().reset_index().to_string(index=False)

    def _repr_html_(self) -> str:
        return captioned("Learning rates", self.in_words())


def _row(curve: Curve | None) -> list[float]:
    if curve is None or curve.is_at_limit:
        return [math.nan] * 4
    low, high = 2**curve.low.index, 2**curve.high.index
    if not curve.learns:
        return [1.0, min(low, 1.0), max(high, 1.0), math.nan]
    return [2**curve.best.index, low, high, curve.best.steady if curve.has_settled else math.nan]


def _at_limit(machines: list[str]) -> str:
    return (
        f"the rate on {listed(machines)} is at a limit of the search, 50% or 123%, and so is no "
        "finding. Are the quantities and the times those of single lots, and the oldest first?"
    )


def _findings(lots: pd.DataFrame, curves: dict[str, Curve]) -> list[Note]:
    notes, outliers = [], lots[lots["outlier"]].sort_values("row")
    if few := [machine for machine in lots["machine"].unique() if machine not in curves]:
        needed = f"A rate needs {LEAST_FREEDOM + 2} more lots than the machine has products."
        notes.append(warning(f"too little data to find a rate on {listed(few, 20)}. {needed}"))
    if at_limit := [machine for machine, curve in curves.items() if curve.is_at_limit]:
        notes.append(warning(_at_limit(at_limit)))
    curves = {machine: curve for machine, curve in curves.items() if not curve.is_at_limit}
    if rising := [machine for machine, curve in curves.items() if curve.low.index > _RISING]:
        notes.append(warning(f"the times on {listed(rising, 20)} rise. Is the newest lot first?"))
    if flat := [machine for machine, curve in curves.items() if not curve.learns]:
        notes.append(decided(f"No learning can be shown on {listed(flat, 20)}."))
    if unsettled := [name for name, each in curves.items() if each.learns and not each.has_settled]:
        notes.append(decided(f"The log shows no steady time yet on {listed(unsettled, 20)}."))
    most_lots = lots.groupby(["product", "machine"], sort=False).size().groupby("product").max()
    if single := list(most_lots.index[most_lots == 1]):
        advice = "If it is another product misspelt, that one's pieces are counted short."
        notes.append(decided(f"One lot says nothing of a rate: {listed(single, 20)}. {advice}"))
    if len(outliers):
        named = [
            f"row {row} ({product[:20]} on {machine[:20]}, {excess:.2g} times the curve)"
            for row, product, machine, excess in outliers[
                ["row", "product", "machine", "excess"]
            ].to_numpy()
        ]
        what = "Set aside, as stoppages or slips, though their pieces count: "
        notes.append(decided(what, listed(named, 20, width=100), "."))
    return notes


def quiet_fit(log: Source, columns: Mapping[str, str] | None = None, **choices: Any) -> Fit:
    """Do as `fit` does, without its warnings."""
    for name in choices:
        check_choice("argument", name, ["columns", *_CHOICES])

    def read(given: dict[str, Any]) -> Fit:
        return fit_of(log, given.pop("columns") or {}, choices_of(given))

    return asking(read, choices | {"columns": columns})


def _fitted(log: Log) -> Fit:
    lots, curves = log.lots.assign(excess=math.nan, outlier=False), {}
    for machine, own in lots.dropna(subset="time").groupby("machine", sort=False):
        if has_enough(own):
            curves[str(machine)] = curve = fit_curve(own, counts_earlier=log.counts_earlier)
            lots.loc[own.index, "excess"] = curve.excess
            lots.loc[own.index, "outlier"] = curve.outlier
    machines = pd.Index(lots["machine"].unique(), name="machine")
    rows = [_row(curves.get(machine)) for machine in machines]
    rates = pd.DataFrame(rows, machines, ["rate", "low", "high", "steady"])
    return Fit(
        rates, lots, [*log.notes, *_findings(lots, curves), *_first_lots(log, curves)], curves, log
    )


def _first_lots(log: Log, curves: dict[str, Curve]) -> list[Note]:
    if log.counts_earlier:
        return []
    taken = "Each product's first row is taken as its first lot ever"
    if unlikely := [name for name, each in curves.items() if each.chance_of_head_start < UNLIKELY]:
        fits = f"{taken}, though earlier pieces would fit {listed(unlikely)} better. "
        return [guessed(fits, "The intervals allow for that, and a column Made before gives them.")]
    return [decided(f"{taken}. If it is not, give its earlier pieces in a column Made before.")]


def fit_of(source: Source, columns: Mapping[str, str], choices: Choices) -> Fit:
    """Read a log and fit it. Stop where the fit itself shows that the log is misread."""
    fitted = _fitted(read_log(source, columns, choices))
    curves = fitted._curves
    with errors_of(path_of(source)):
        if curves and all(curve.is_at_limit for curve in curves.values()):
            raise ReadError(_at_limit(list(curves)))
        begun = [name for name in curves if curves[name].chance_of_head_start < _CHANCE_TO_ASK]
        if begun and len(begun) >= _SHARE_TO_ASK * sum(each.learns for each in curves.values()):
            raise Question(
                f"the lots on {listed(begun)} look as if pieces were made before the log begins.",
                answers={
                    "Give each product's earlier pieces in a column Made before": [],
                    "There were none": [column_switch("made", NOTHING)],
                },
            )
    return fitted


def fit(log: Source, columns: Mapping[str, str] | None = None, **choices: Any) -> Fit:
    """Find each machine's learning rate from a log, with a row for each lot on each machine.

    Each product has its own standard time, and each machine one rate and one `steady`. Whatever
    the rates do not say by themselves comes as a `ReadWarning`, and is in the result's `notes`.

    Learning is shown if a flat line fits worse at the 1% level, and the interval leaves out 100%.
    `steady` is given if a curve that never levels off fits worse at the 5% level. A lot is set
    aside if it is off the curve by a factor of two, and by four robust standard deviations. Earlier
    pieces (the Stanford-B curve) widen the interval if they fit better at the 1% level. At 0.05%,
    on a quarter of the machines that learn, they stop the fit with a question.

    Parameters
    ----------
    log
        A file or a DataFrame with the time that each lot took, and with its product, machine and
        quantity if those vary. Its rows are in the order of the work, or have a date.
    columns
        Headings by role, such as `{"time": "Hours"}`. docs/learning.md lists the roles.
    dates, decimal, durations, encoding, hidden, hours, ignore, per_piece, unit
        As for `lefs.read`.
    """
    found = quiet_fit(log, columns, **choices)
    for note in found.notes[1:]:  # the first only names the columns
        warnings.warn(note, ReadWarning, stacklevel=2)
    return found
