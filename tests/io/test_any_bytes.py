"""Whatever a file holds, it gives a shop or our own error."""

from effort import ROUNDS
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import BARE, SAME

from lefs.io import ReadError
from lefs.io.readers import readings

SEEDS = [each.encode() if isinstance(each, str) else each for each in SAME.values()] + [
    b"4 3\n" + BARE.replace(",", " ").encode(),
    b"instance a\n2 2\n0 5 1 6\n0 7 1 8\n",
    b'{"jobs": 2, "times": [[1, 2], [3, 4]], "rate": 0.9}',
    b'{"allMachines": [{"id": 0, "times": [1, 2]}, {"id": 1, "times": [3, 4]}]}',
    b'{"format_version": 1, "times": [[1]], "learning": {"law": "linear", "beta": 1, "alpha": 0}}',
]
PIECES = [
    b"",
    b" ",
    b"\n",
    b"9" * 30,
    b"9" * 5000,
    b"\xff",
    *b', 0 - [ ] " null [] {} rate job : %'.split(),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 300), st.integers(0, 12), st.sampled_from(PIECES)), max_size=5
)


@settings(max_examples=400 * ROUNDS)
@given(
    st.one_of(st.sampled_from(SEEDS), st.sampled_from(SEEDS[-5:]), st.binary(max_size=40)), EDITS
)
def test_any_bytes_give_a_shop_or_our_own_error(tmp_path_factory, content, edits):
    for at, cut, piece in edits:
        at %= len(content) + 1
        content = content[:at] + piece + content[at + cut :]
    path = tmp_path_factory.getbasetemp() / "fuzz"
    path.write_bytes(content)
    try:
        shops = [found.shop for found in readings(path)]
    except ReadError as error:
        assert str(error).startswith(f"{path}: ")
    else:
        assert shops
        assert all((shop.times >= 0).all() for shop in shops)
