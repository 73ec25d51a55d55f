import subprocess
import sys

import pytest

from scripts import system_packages

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="apt is a Linux matter")


@pytest.fixture
def commands(monkeypatch):
    """What would have been run. Only apt succeeds, so sudo wants a password."""
    seen = []

    def run(command, **_):
        seen.append(command)
        return subprocess.CompletedProcess(command, 0 if "apt-get" in command else 1)

    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr("shutil.which", lambda name: name)
    return seen


def test_root_installs_what_is_missing(commands, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    assert system_packages.install(["libegl1", "libgl1"])
    assert "install" in commands[-1]
    assert commands[-1][-2:] == ["libegl1", "libgl1"]


def test_anyone_else_gets_the_line_to_run(commands, monkeypatch, capsys):
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    assert not system_packages.install(["libegl1", "libgl1"])
    assert "sudo apt-get install -y libegl1 libgl1" in capsys.readouterr().out
    assert not any("apt-get" in command for command in commands)


def test_only_libraries_that_do_not_load_are_asked_for(monkeypatch):
    monkeypatch.setattr(system_packages, "_loads", lambda name: name != "libxcb-cursor.so.0")
    assert set(system_packages.missing_for_qt()) - {"fonts-dejavu-core"} == {"libxcb-cursor0"}
    assert not system_packages.qt_cannot_load()
