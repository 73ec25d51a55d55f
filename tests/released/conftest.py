import shutil

import pytest

from tests.released import inputs


@pytest.fixture(scope="session")
def _written_inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released") / "inputs"
    inputs.write(folder, inputs.usual_files())
    return folder


@pytest.fixture
def run(cli, _written_inputs, tmp_path, monkeypatch):
    """Run a command line that must succeed, in a folder that holds the usual inputs."""
    monkeypatch.chdir(shutil.copytree(_written_inputs, tmp_path / "work"))
    monkeypatch.delenv("LABTOOL_LAB", raising=False)

    def run_line(line, code=0):
        outcome = cli(*line.split())
        assert outcome.code == code, f"labtool {line}\n{outcome.err}"
        return outcome

    return run_line
