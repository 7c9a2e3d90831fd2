"""A shop that is written is read back the same."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import lefs

AWKWARD = [
    "=SUM(A1)",
    "'=x",
    "007",
    "7",
    "1,5",
    "a;b",
    'say "x"',
    "Total",
    "rate",
    "旋盤",
    "<b>",
    "#1",
    "-3",
    "a\nb",
    "job",
]
LABELS = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4, unique=True)


@given(
    jobs=LABELS, machines=LABELS, seed=st.integers(0, 99), suffix=st.sampled_from([".csv", ".json"])
)
def test_write_then_read_gives_the_same_shop(tmp_path_factory, jobs, machines, seed, suffix):
    rng, shape = np.random.default_rng(seed), (len(jobs), len(machines))
    times = rng.integers(0, 3000, shape) / [1, 1000, 7e9][seed % 3]
    shop = lefs.Instance(
        times, rng.uniform(-1, 1, shape) if seed % 2 else None, jobs=jobs, machines=machines
    )
    path = tmp_path_factory.getbasetemp() / f"shop{suffix}"
    lefs.write(shop, path)
    assert lefs.read(path) == shop
