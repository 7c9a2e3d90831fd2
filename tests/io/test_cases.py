"""Awkward files, made by a language model, and what should become of each.

In `cases/expected.json`, `want` is what a case accepts:

- "read": the right shop;
- "tell": the right shop, or an error or warning that matches `mention`;
- "say": an error or warning that matches `mention`;
- "refuse": an error that matches `mention`.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from lefs.io import ReadError, reading, readings

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
NOT_YET = {
    "changeover_list_as_shop.csv",
    "first_setup.xlsx",
    "machines_sorted_as_text.csv",
    "status_done_cancelled.csv",
    "variant_id_long.csv",
    "stage_counts_other_sheet.xlsx",
    "times_by_id.json",
    "sizes_factors_due_first.txt",
    "operations_in_each_job.json",
    "one_machine_pj_attributes.csv",
    "padded_sheets.ods",
    "strict_ooxml.xlsx",
    "per_piece_in_number_format.xlsx",
    "east_asian_time_format.xlsx",
    "duration_over_a_day.ods",
    "erp_numbered_centres.csv",
    "jobs_across_numbered.csv",
    "pasted_lists.txt",
    "shift_table_beside.csv",
    "not_available.csv",
    "material_date.csv",
}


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
        for field in case.keys() & {"times", "due", "weights"}
    )


def marked(name):
    fault = pytest.mark.xfail(name in NOT_YET, reason="a known fault of the readers", strict=True)
    return pytest.param(name, marks=fault)


@pytest.mark.parametrize("name", map(marked, CASES))
def test_an_awkward_file_is_read_rightly_or_its_trouble_is_named(name):
    case = CASES[name]
    shop, said = outcome(FOLDER / name, case)
    assert "truncated" not in said  # each of these files is complete
    named = "mention" in case and re.search(case["mention"], said, re.IGNORECASE)
    accepted = {
        "read": is_right(shop, case),
        "tell": is_right(shop, case) or named,
        "say": named,
        "refuse": named and shop is None,
    }
    assert accepted[case["want"]], said
