import pytest

from lefs.io import reading


@pytest.fixture
def load(tmp_path):
    def load(content, **choices):
        path = tmp_path / "my shop.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reading(path, **choices)

    return load
