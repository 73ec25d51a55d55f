"""No output replaces an input, or the raw data of any recording, whichever command writes it."""

import ast
import os
import pkgutil
import re
import stat
import sys
from pathlib import Path

import pytest
from PIL import Image

import labtool
from labtool.cli import commands
from labtool.config.examples import examples_folder
from labtool.config.toml_file import write_toml
from labtool.errors import LabtoolError
from labtool.files import check_output, edited_file, forget_inputs, new_file, note_input
from labtool.importing.profile import ImportProfile
from labtool.kinds import KINDS
from tests.sheets import samples

RAW = "raw/1-amplifier.csv"
PARTS = (RAW, "manifest.json", "events.jsonl", "corrections.jsonl")
OPTIONS = "--profile profile.toml --choices choices.json"

# Each way of writing: the command line, and one file that it writes.
WRITERS = [
    ("theory column.toml --plot out.png", "out.png"),
    ("frame frame.toml --plot out.png", "out.png"),
    ("study column.toml --plot out.svg", "out.svg"),
    ("inspect test.csv --profile profile.toml --save-profile out.toml", "out.toml"),
    ("inspect own --save-profile out.toml", "out.toml"),
    ("export own out.csv", "out.csv"),
    ("export own out.xlsx", "out.xlsx"),
    ("emulate rig.toml --duration 0.01 --out out.toml", "out.toml"),
    (f"evaluate test.csv --specimen column.toml {OPTIONS} --plots out", "out/test-southwell.png"),
    (f"sheet test.csv --specimen column.toml {OPTIONS} --out out.csv", "out-results.csv"),
    ("sheet own --photo more.png --lab lab.toml --out out.pdf", "out.pdf"),
    ("sheet own --out out.json", "out.json"),
    ("sheet own --out out.xlsx", "out.xlsx"),
    ("sheet --specimen column.toml --rig rig.toml --programme steps.toml --out out.csv", "out.csv"),
    ("series test.csv own --specimen column.toml --lab lab.toml --out out", "out/series.json"),
    ("series list.csv --out out", "out/series.xlsx"),
    ("compression prism.csv --specimen prism.toml --out out.json", "out.json"),
    ("vibration beam.csv --specimen column.toml --out out.json", "out.json"),
    ("creep beam.csv --specimen column.toml --out out.json", "out.json"),
    ("pull-out prism.csv --specimen rod.toml --out out.json", "out.json"),
    ("bending beam.csv --specimen beam.toml --out out.json", "out.json"),
]
TESTED_BELOW = {"calibrate", "correct", "demo", "examples", "run"}
# `stop` only rebuilds a recording's calibrated.csv; the window's tests are in tests/gui.
# `language` writes to its own folder alone, and is tested with the languages.
WITHOUT_OUTPUTS = {"check", "gui", "language", "ports", "size", "stop"}

_opened: list[set[str]] = []


def _watch(event, arguments):
    if _opened and event == "open" and isinstance(arguments[0], str | Path):
        _opened[-1].add(os.path.realpath(arguments[0]))


sys.addaudithook(_watch)


def link(kind, path, target):
    path.parent.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)
    try:
        getattr(path, kind)(target.absolute())
    except OSError:
        pytest.skip("this system lets the user make no such link")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A folder with one input of every kind, a recording to work on, and another's."""
    monkeypatch.chdir(tmp_path)
    for name in ("own", "other"):
        samples.write_recording(tmp_path / name, specimen=samples.SPECIMEN | {"id": name})
        (tmp_path / name / "corrections.jsonl").touch()
    for name in ("end.png", "more.png", "logo.png"):
        Image.new("RGB", (8, 8)).save(name)
    samples.write_test(tmp_path / "test.csv")
    material = samples.SPECIMEN["material"] | {"results": "result.json"}
    samples.write_specimen(tmp_path / "column.toml", photos="end.png", material=material)
    rod = {"rod_diameter": "12 mm", "glued_length": "150 mm"}
    samples.write_specimen(tmp_path / "rod.toml", test="pull-out", pull_out=rod)
    samples.write_specimen(tmp_path / "prism.toml", test="compression", length="200 mm")
    bending = {"span": "1.5 m", "load_distance": "0.5 m"}
    samples.write_specimen(tmp_path / "beam.toml", test="bending", bending=bending)
    write_toml(tmp_path / "rig.toml", samples.rig_keys())
    ramp = "".join(f"{step},{step / 100}\n" for step in range(40))
    for name, text in {
        "prism.csv": f"Load [kN],Travel [mm]\n{ramp}",
        "beam.csv": f"Load [kN],Deflection [mm]\n{ramp}",
        "list.csv": "Specimen,Length [mm],Peak load [kN]\nA,900,51\nB,900,48\nC,900,50\n",
        "result.json": '{"material": {"E_MPa": 11000}}',
        "frame.toml": (examples_folder() / "frames" / "portal.toml").read_text(encoding="utf-8"),
        "choices.json": '{"choices": {}}',
        "profile.toml": 'decimal = "point"',
        "steps.toml": '[[steps]]\nto = "12 kN"',
        "lab.toml": 'logo = "logo.png"\ntemplate = "ours.typ"',
        "ours.typ": "Our sheet",
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    forget_inputs()
    return tmp_path


def test_every_command_is_accounted_for():
    names = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    names |= {kind.command for kind in KINDS.values()}
    assert names == {line.split()[0] for line, _ in WRITERS} | TESTED_BELOW | WITHOUT_OUTPUTS


@pytest.mark.parametrize(("line", "output"), WRITERS, ids=lambda text: text[:40])
def test_a_command_replaces_nothing_that_it_reads(cli, lab, line, output):
    arguments, before = [*line.split(), "--overwrite"], contents(lab)
    _opened.append(set())
    try:
        outcome = cli(*arguments)
    finally:
        opened = _opened.pop()
    assert outcome.code == 0, outcome.err
    named = {lab / word for word in arguments} | ({lab / "ours.typ"} if "--lab" in line else set())
    inputs = [path for path in before if str(path.resolve()) in opened or path in named]
    assert inputs
    for path in inputs:
        with pytest.raises(LabtoolError, match="never replaced"):
            check_output(path, overwrite=True)

    for kind, target in (("hardlink_to", min(inputs)), ("symlink_to", lab / "other" / RAW)):
        link(kind, lab / output, target)
        outcome = cli(*arguments)
        assert outcome.code == 1 and "never replaced" in outcome.err, outcome.err
        assert (lab / output).samefile(target)
    assert before.items() <= contents(lab).items()


@pytest.mark.parametrize(
    "line",
    [
        "inspect test.csv --save-profile test.csv",
        "inspect test.csv --profile profile.toml --save-profile profile.toml",
        "inspect test.csv --save-profile other/manifest.json",
        f"export own other/{RAW}",
        "export own own/raw/new.csv",
        "sheet test.csv --specimen column.toml --out result.json",
        "sheet test.csv --choices choices.json --out choices.json",
        "sheet test.csv --out new/../test.csv",
        "theory column.toml --plot end.png",
        "series list.csv --out other/raw",
    ],
)
def test_a_slip_of_the_name_loses_nothing(cli, lab, line):
    before = contents(lab)
    outcome = cli(*line.split(), "--overwrite")
    assert outcome.code == 1 and "never replaced" in outcome.err, outcome.err
    assert contents(lab) == before


def test_files_evaluated_in_other_processes_are_inputs_too(lab):
    from labtool.workflows.batch import evaluate_files
    from labtool.workflows.jobs import assign
    from labtool.workflows.specimens import Specimens

    tests = [samples.write_test(lab / f"{name}.csv") for name in "abcd"]
    specimens = [samples.write_specimen(path.with_suffix(".toml")) for path in tests]
    evaluate_files(assign(tests, Specimens(folder=lab), ImportProfile()).jobs, workers=2)
    for path in (*tests, *specimens):
        with pytest.raises(LabtoolError, match="is an input"):
            check_output(path, overwrite=True)


def test_what_the_python_functions_read_is_an_input(lab):
    labtool.evaluate("test.csv", "column.toml", profile="profile.toml")
    for name in ("test.csv", "column.toml", "profile.toml", "result.json"):
        with pytest.raises(LabtoolError, match="is an input"):
            check_output(lab / name, overwrite=True)


@pytest.mark.parametrize("writer", [lambda path: new_file(path, overwrite=True), edited_file])
@pytest.mark.parametrize(
    "name",
    [
        *(f"other/{part}" for part in PARTS),
        "other/Manifest.JSON",
        "other/RAW/1-amplifier.csv",
        "other/new/../events.jsonl",
        "own/../other/manifest.json",
        "shortcut/1-amplifier.csv",
        "shortcut/../manifest.json",
    ],
)
def test_no_spelling_leads_to_a_recordings_own_files(lab, writer, name):
    link("symlink_to", lab / "shortcut", lab / "other" / "raw")
    before = contents(lab)
    with pytest.raises(LabtoolError, match="never replaced"), writer(Path(name)) as scratch:
        scratch.write_text("lost")
    assert contents(lab) == before


@pytest.mark.parametrize("lost", ["manifest.json", "events.jsonl"])
def test_a_damaged_recording_is_spared_but_other_programs_files_are_not(lab, lost):
    (lab / "other" / lost).unlink()
    with pytest.raises(LabtoolError, match="never replaced"):
        check_output(lab / "other" / RAW, overwrite=True)
    (lab / "raw").mkdir()
    (lab / "manifest.json").write_text('{"name": "another program"}')
    for name in ("raw/export.csv", "own/sheet.pdf", "own/calibrated.csv"):
        check_output(lab / name, overwrite=True)


def test_a_path_through_a_new_folder_still_needs_leave_to_replace(lab):
    with pytest.raises(LabtoolError, match="already exists"):
        check_output(lab / "new" / ".." / "test.csv")


def test_an_input_that_an_editor_has_saved_anew_is_still_one(lab):
    note_input(lab / "test.csv")
    (lab / "list.csv").replace(lab / "test.csv")
    with pytest.raises(LabtoolError, match="is an input"):
        check_output(lab / "test.csv", overwrite=True)


def test_one_commands_input_may_be_the_next_ones_output(cli, lab):
    assert cli("inspect", "test.csv").code == 0
    assert cli("export", "own", "test.csv", "--overwrite").code == 0


def test_an_output_that_is_a_link_leaves_its_target_alone(cli, lab):
    link("symlink_to", lab / "out.csv", lab / "list.csv")
    before = (lab / "list.csv").read_bytes()
    assert cli("export", "own", "out.csv", "--overwrite").code == 0
    assert (lab / "list.csv").read_bytes() == before != (lab / "out.csv").read_bytes()


@pytest.mark.parametrize("folder", ["other", "new/../other", "other/raw/new"])
@pytest.mark.parametrize(
    "line", ["run rig.toml column.toml --headless --out", "demo --headless --out"]
)
def test_no_test_is_recorded_into_another_recording(cli, lab, line, folder):
    rig = (examples_folder() / "rigs" / "simulated.toml").read_bytes()
    (lab / "rig.toml").write_bytes(rig)
    before = contents(lab)
    outcome = cli(*line.split(), folder)
    assert outcome.code == 1 and re.search("never (replaced|overwritten)", outcome.err), outcome.err
    assert contents(lab) == before


def test_no_example_is_copied_into_a_recording(cli, lab):
    before = contents(lab)
    assert "never replaced" in cli("examples", "other/raw").err
    assert contents(lab) == before


def test_a_correction_only_adds_to_a_recording(cli, lab):
    link("symlink_to", lab / "own" / "calibrated.csv", lab / "test.csv")
    before = contents(lab)
    for number, unit in enumerate(("N", "kN"), 1):
        outcome = cli("correct", "own", "--set", f"load.unit={unit}", "--reason", "a slip")
        assert outcome.code == 0, outcome.err
        assert len((lab / "own" / "corrections.jsonl").read_bytes().splitlines()) == number
    changed = {path.name for path, data in before.items() if path.read_bytes() != data}
    assert changed == {"corrections.jsonl", "calibrated.csv"}


def test_a_calibration_is_saved_through_a_link_with_the_files_permissions(cli, lab):
    rig = lab / "rig.toml"
    rig.chmod(0o640)
    mode = stat.S_IMODE(rig.stat().st_mode)
    link("symlink_to", lab / "current.toml", rig)
    points = ("--point", "0=0 kN", "--point", "2=50 kN")
    outcome = cli("calibrate", "current.toml", "load", *points, "--save")
    assert outcome.code == 0, outcome.err
    assert (lab / "current.toml").is_symlink()
    assert "coefficients" in rig.read_text(encoding="utf-8")
    assert stat.S_IMODE(rig.stat().st_mode) == mode


def test_a_read_only_file_is_not_edited(lab, monkeypatch):
    # An administrator may write anything, so the system's answer is stood in for.
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    with pytest.raises(LabtoolError, match="read-only"), edited_file(lab / "rig.toml"):
        pass


WRITING = re.compile(
    r"\.(write_text|write_bytes|touch|truncate|rename|savefig|to_csv|to_excel|tofile|savetxt)\("
    r"|\bopen\(.*'[rb]*[wax+][b+]*'|\bos\.(open|replace)\(|\bshutil\.(copy|move|rmtree)"
    r"|xlsxwriter\.Workbook\(|\.unlink\("
)
# Where the source writes to anything but the scratch file of the guard, and why it may.
UNGUARDED = {
    "files.py": "is the guard",
    "acquisition/writer.py": "creates a recording's files, and never opens one to replace it",
    "acquisition/unfinished.py": "keeps labtool's own list in its state folder",
    "recording/spreadsheet.py": "is handed the guard's scratch file",
    "sheets/pdf.py": "fills a temporary folder",
    "sheets/style.py": "saves figures to memory",
    "cli/display.py": "writes to the null device",
    "cli/commands/emulate.py": "removes its own output, if that is unchanged",
}


def _unguarded_writes(source):
    tree = ast.parse(source)
    scratch = {
        ast.unparse(target)
        for node in ast.walk(tree)
        for target, value in (
            [(node.optional_vars, node.context_expr)] if isinstance(node, ast.withitem)
            else [(node.targets[0], node.value)] if isinstance(node, ast.Assign) else []
        )
        if target and re.search(r"\b(new_file|edited_file|saving)\(", ast.unparse(value))
    }  # fmt: skip
    calls = (ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Call))
    writes = (call for call in calls if WRITING.search(call) and "draft.rename(" not in call)
    return [call for call in writes if not scratch & set(re.findall(r"\w+", call))]


def test_nothing_in_the_source_writes_past_the_guard():
    assert _unguarded_writes("out.write_text(text)\nopen(out, 'wb')\nopen(out, 'rb')") == [
        "out.write_text(text)",
        "open(out, 'wb')",
    ]
    package = Path(labtool.__file__).parent
    found = {
        path.relative_to(package).as_posix(): writes
        for path in package.rglob("*.py")
        if (writes := _unguarded_writes(path.read_text(encoding="utf-8")))
    }
    assert {name: writes for name, writes in found.items() if name not in UNGUARDED} == {}
    assert found.keys() == UNGUARDED.keys()
