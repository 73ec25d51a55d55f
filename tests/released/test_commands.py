"""The released commands, with their arguments and flags."""

import re
from pathlib import Path

import click
import pytest

from tests.released.pinning import REQUIRED, hold, is_pinning, read_pins


@pytest.fixture
def parameters_of(cli, monkeypatch):
    """Ask a command for its help, and return what the parser then knows of it.

    The text alone would not do: it does not tell which flags can be repeated.
    """
    asked = []

    def get_help(command, context):
        asked.append(context)
        return ""

    monkeypatch.setattr(click.Command, "get_help", get_help)

    def parameters(name):
        outcome = cli(*name.split()[1:], "--help")
        assert outcome.code == 0, outcome.err
        found, place, context = {}, 0, asked.pop()
        for each in context.command.params:
            place += each.param_type_name == "argument"
            is_flag = each.param_type_name == "option"
            for part in [*each.opts, *each.secondary_opts] if is_flag else [f"argument {place}"]:
                found[part] = _traits(each, context)
        return found

    return parameters


def _traits(parameter, context):
    usage, _ = parameter.get_help_record(context) or ("", "")
    choices = re.search(r"[<\[]([\w-]+(?:\|[\w-]+)+)[>\]]", usage)
    count = 0 if getattr(parameter, "is_flag", False) else abs(parameter.nargs)
    return [
        {0: "no value", 1: "one value"}.get(count, f"{count} values"),
        *[REQUIRED] * parameter.required,
        *["repeatable"] * (parameter.multiple or parameter.nargs == -1),
        *(f"choice {choice}" for choice in (choices[1].split("|") if choices else ())),
    ]


@pytest.fixture
def listed(cli):
    listing = cli("--help").out.partition("Commands:")[2]
    return {f"labtool {name}" for name in re.findall(r"^  ([a-z][a-z-]*)", listing, re.MULTILINE)}


def test_every_command_keeps_its_arguments_and_flags(listed, parameters_of):
    released = set(read_pins("commands")) - {"labtool"}
    assert released <= listed
    for name in ["labtool", *sorted(listed if is_pinning() else released)]:
        hold("commands", name, parameters_of(name))


@pytest.mark.parametrize(
    ("name", "mark"),
    {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}.items(),
)
def test_each_separator_is_accepted(cli, tmp_path, name, mark):
    path = tmp_path / "test.txt"
    path.write_text("load_kN,deflection_mm\n0,0\n5,1\n9,3\n".replace(",", mark), encoding="utf-8")
    columns = cli("inspect", path, "--separator", name, "--json").json["columns"]
    assert [column["max"] for column in columns] == [9, 3]


@pytest.mark.parametrize(("name", "peak"), [("point", 2.5), ("comma", 2500)])
def test_each_decimal_mark_is_accepted(cli, tmp_path, name, peak):
    path = tmp_path / "test.txt"
    path.write_text("load_kN;deflection_mm\n1.250;1\n2.500;3\n", encoding="utf-8")
    assert cli("inspect", path, "--decimal", name, "--json").json["columns"][0]["max"] == peak


@pytest.mark.parametrize("curve", ["line", "quadratic", "cubic", "table"])
def test_each_calibration_curve_is_accepted(run, curve):
    points = " ".join(f"--point {n / 4}={25 * n}kN" for n in range(6))
    run(f"calibrate rig.toml load --curve {curve} {points} --save")
    assert "calibrated" in Path("rig.toml").read_text(encoding="utf-8")
