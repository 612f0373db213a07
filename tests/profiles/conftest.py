import pytest


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8", name="load.csv"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write
