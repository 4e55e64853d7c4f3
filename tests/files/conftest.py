import pytest

from tests.files.forms import saved


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Write some content into the working directory, and return the file's name."""
    monkeypatch.chdir(tmp_path)

    def save(content):
        data = saved(content)
        name = "items.xlsx" if data.startswith(b"PK") else "items.csv"
        (tmp_path / name).write_bytes(data)
        return name

    return save
