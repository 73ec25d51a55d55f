import subprocess
import sys

import pytest

from labtool.cli import display
from labtool.cli.commands import examples
from labtool.cli.main import main
from labtool.cli.output import say

FIXED_COMMANDS = "demo run gui check inspect evaluate export theory sheet series".split()  # noqa: SIM905
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="others always have a display")


def test_help_lists_the_commands_without_loading_their_machinery():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "labtool", "--help"],
        capture_output=True,
        text=True,
        errors="replace",
        check=True,
    )
    listed = {line.split()[0] for line in done.stdout.splitlines() if line.strip()}
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert listed >= set(FIXED_COMMANDS)
    assert "click" in imported
    assert not imported & {"numpy", "pandas", "pydantic", "PySide6", "matplotlib"}


def test_help_cuts_no_commands_summary_short(cli):
    listing = " ".join(cli("--help").out.partition("Commands:")[2].split())
    assert "show their values. Nothing is recorded." in listing and "..." not in listing


@pytest.mark.parametrize(
    "usage",
    ["run RIG SPECIMEN", "evaluate FILE...", "sheet [FILE...]", "theory SPECIMEN", "gui [FILE]"],
)
def test_help_shows_arguments_as_the_manual_does(cli, usage):
    name, arguments = usage.split(maxsplit=1)
    text = cli(name, "--help").out
    assert text.startswith(f"Usage: labtool {name} [OPTIONS] {arguments}\n")
    assert f"Arguments:\n  {arguments.split()[0]}  " in text


@pytest.mark.parametrize("value", ["nan", "0.5", "1001", "many"])
def test_a_number_outside_its_limits_is_refused_by_its_flag(cli, value):
    outcome = cli("study", "--slenderness", value)
    assert outcome.code == 2
    assert "--slenderness" in outcome.err


def test_an_unknown_command_is_named(cli):
    outcome = cli("evalaute")
    assert outcome.code
    assert "evalaute" in outcome.err


def test_a_fault_of_ours_is_one_line_and_no_traceback(monkeypatch, capsys):
    def command() -> None:
        raise ZeroDivisionError("by zero")

    monkeypatch.setattr(examples, "command", command)
    monkeypatch.delenv("LABTOOL_DEBUG", raising=False)
    with pytest.raises(SystemExit) as stop:
        main(["examples"])
    [line] = capsys.readouterr().err.splitlines()
    assert stop.value.code == 1
    assert "ZeroDivisionError: by zero" in line


def test_terminal_codes_in_a_users_text_are_not_obeyed(capsys):
    say("A\x1b[2J-01")
    assert capsys.readouterr().out == "A\N{REPLACEMENT CHARACTER}[2J-01\n"


def test_examples_never_replace_a_file_the_user_has_edited(cli, tmp_path):
    assert cli("examples", tmp_path).code == 0
    edited, lost = (tmp_path / "specimens" / name for name in ("rectangle.toml", "circle.toml"))
    edited.write_text("mine")
    lost.unlink()
    assert "rectangle.toml already exists" in cli("examples", tmp_path).out
    assert edited.read_text() == "mine"
    assert lost.exists()


@linux_only
@pytest.mark.parametrize(
    ("platform", "reason"), [(None, "no display"), ("missing-plugin", "cannot open the display")]
)
def test_the_reason_for_no_window_is_found_without_aborting(monkeypatch, platform, reason):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    if platform:
        monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    # In a process of its own, since this one may have opened a window already.
    ask = "from labtool.cli.display import why_no_window; print(why_no_window())"
    done = subprocess.run([sys.executable, "-c", ask], capture_output=True, text=True)
    assert (reason in done.stdout, done.stderr, done.returncode) == (True, "", 0)


def test_a_working_display_is_accepted(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert display.why_no_window() is None
