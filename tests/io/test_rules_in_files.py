"""Groups, setups and the rule between machines, in files, plans, studies and the command."""

import json

import numpy as np
import pytest

import lefs
from lefs.cli import main

TIMES, GROUPS, SETUPS = [[2, 6], [1, 2], [4, 1]], ["<i>oak", "=1+1", "=1+1"], [[1, 4], [2, 3]]
SHOP = lefs.Instance(TIMES, groups=GROUPS, setups=SETUPS, between="blocking")
PAIRS = np.arange(18).reshape(2, 3, 3).tolist()


@pytest.mark.parametrize(
    ("record", "shop"),
    [
        ({"times": TIMES, "groups": GROUPS, "setups": SETUPS, "between": "blocking"}, SHOP),
        (
            {
                "jobs": [{"times": t, "family": g} for t, g in zip(TIMES, GROUPS, strict=True)],
                "changeovers": dict(zip(GROUPS, SETUPS, strict=False)),
            },
            SHOP.replace(between="free"),
        ),
        ({"setup_times": PAIRS, "processing_times": TIMES}, lefs.Instance(TIMES, setups=PAIRS)),
        (
            {"machine_times": [[2, 1, 4], [6, 2, 1]], "groups": GROUPS, "setups": [[1, 2], [4, 3]]},
            SHOP.replace(between="free"),
        ),
    ],
)
def test_other_peoples_json_gives_the_rules(record, shop, tmp_path):
    (tmp_path / "shop").write_text(json.dumps(record))
    assert lefs.intake(tmp_path / "shop")[0] == shop


@pytest.mark.parametrize("extra", [{"setups": [1, 2]}, {"setup": 5}, {"groups": [[0], [1, 2]]}])
def test_a_rule_in_another_form_stops_the_reading(extra, tmp_path):
    (tmp_path / "shop").write_text(json.dumps({"times": TIMES, **extra}))
    with pytest.raises(ValueError, match="not in a form that lefs reads"):
        lefs.intake(tmp_path / "shop")
    assert lefs.intake(tmp_path / "shop", ignore=list(extra))[0] == lefs.Instance(TIMES)


@pytest.mark.parametrize(
    "fields",
    [
        {"groups": ["oak", "Oak", "ash"]},
        {"setups": TIMES},
        {"between": "no-wait"},
        {"learning": lefs.learning.Power(-0.1, within_group=True)},
    ],
)
def test_a_table_refuses_what_it_would_lose(fields, tmp_path):
    shop = lefs.Instance(TIMES, **fields)
    with pytest.raises(ValueError, match=r"\.json"):
        lefs.write(shop, tmp_path / "shop.csv")
    lefs.write(shop, tmp_path / "shop.json")


def test_the_command_takes_between_and_says_what_it_read(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lefs.write(SHOP, "shop.json")
    law = "power:index.group=[0,-1],within_group=true"
    assert main(["solve", "shop.json", "--between", "no-wait", "--law", law, "--json"]) == 0
    printed = capsys.readouterr()
    index = lefs.learning.by_group([0, -1])
    shop = SHOP.replace(between="no-wait", learning=lefs.learning.Power(index, within_group=True))
    assert json.loads(printed.out)["value"] == lefs.solve(shop).value != lefs.solve(SHOP).value
    for words in ("Groups: ", "Setups: by group", "machines: no-wait", "overrides the file's rule"):
        assert words in printed.err


def test_a_study_keeps_the_rules_and_resumes_only_with_them(tmp_path):
    def run(shop):
        study = lefs.study.Study([shop.with_name("one")], ["neh", "auto"], runs=1)
        return lefs.study.run(study, tmp_path, workers=1).runs

    assert run(SHOP)["makespan"].min() == lefs.solve(SHOP).value
    assert lefs.read(tmp_path / "instances.json") == SHOP
    assert run(SHOP).equals(lefs.study.load(tmp_path).runs)
    with pytest.raises(ValueError, match="groups, setups or between"):
        run(SHOP.replace(between="no-wait"))
    assert main(["study", "--profile", "quick", "--sizes", "4", "--methods", "neh",
                 "--between", "blocking", "--out", str(tmp_path / "drawn")]) == 0  # fmt: skip
    assert lefs.read(tmp_path / "drawn" / "instances.json").between == "blocking"
