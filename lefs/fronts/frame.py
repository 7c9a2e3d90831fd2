"""A front as a table."""

import pandas as pd

from lefs.model.display import captioned

_CAPTIONS = {
    "complete": "The complete Pareto front: every order was tried.",
    "budget": "An approximate Pareto front: better or further points may exist.",
    "time limit": "An approximate Pareto front: the time limit ended the search.",
    "interrupted": "An approximate Pareto front: the search was interrupted.",
}


class Front(pd.DataFrame):
    """A DataFrame that says whether it is complete when it is shown.

    Its `attrs` hold `complete`, `stopped`, `evaluations`, the number of `points` that were found,
    and the `titles` of the objectives' columns. A selection from it is a plain DataFrame.
    """

    def _caption(self) -> str:
        if len(self) != self.attrs.get("points"):  # rows were added or dropped in place
            return "An edited Pareto front."
        return _CAPTIONS[self.attrs["stopped"]]

    def __repr__(self) -> str:
        return f"{self._caption()}\n{super().__repr__()}"

    def _repr_html_(self) -> str:
        return captioned(self._caption(), self)
