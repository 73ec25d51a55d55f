import pytest

from labtool.importing.profile import ImportProfile
from labtool.workflows.reading import read_measurements


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file, with the keys of an import profile."""

    def run(content, name="readings.csv", **keys):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_measurements(path, ImportProfile.from_mapping(keys, "test"))

    return run
