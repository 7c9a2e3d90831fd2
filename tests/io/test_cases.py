"""Awkward files, made by a language model, and what should become of each.

In `cases/expected.json`, `want` is "read" for the shop that is given there, or "refuse" for an
error. What is said of the file must match any `mention`.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from lefs.io import ReadError, reading
from lefs.io.readers import readings

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def outcome(path, case):
    """Return the first shop, or None, and all that was said of the file."""
    options = case.get("options", {})
    try:
        found = (
            [reading(path, **options)] if case["want"] == "refuse" else readings(path, **options)
        )
    except ReadError as error:
        return None, str(error).replace(str(path), "").replace(path.stem, "")
    return found[0].shop, " ".join(note for each in found for note in each.notes)


def is_right(shop, case):
    if shop is None or not case.keys() & {"times", "due", "weights"}:
        return False
    if "index" in case and not np.allclose(shop.law.index, case["index"], atol=1e-3):
        return False
    return all(
        np.shape(getattr(shop, field)) == np.shape(case[field])
        and np.allclose(getattr(shop, field), case[field], atol=1e-3)
        for field in case.keys() & {"times", "due", "weights", "release"}
    )


@pytest.mark.parametrize("name", CASES)
def test_an_awkward_file_is_read_rightly_or_its_trouble_is_named(name):
    case = CASES[name]
    shop, said = outcome(FOLDER / name, case)
    assert "truncated" not in said  # each of these files is complete
    assert re.search(case.get("mention", ""), said, re.IGNORECASE), said
    assert is_right(shop, case) if case["want"] == "read" else shop is None
