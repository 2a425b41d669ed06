import warnings

import pytest

import som_widget as sw


@pytest.fixture
def read(tmp_path):
    """Reads a file, and gives the table and its warnings."""

    def read(content, name="table.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True, action="always") as told:
            return sw.read_table(tmp_path / name, **options), [str(w.message) for w in told]

    return read
