"""The commented example files."""

from pathlib import Path

from labtool.files import new_file
from labtool.kinds import KindOfTest


def examples_folder() -> Path:
    """Return `configs/`: inside the package if installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "configs"
    return installed if installed.is_dir() else package.parent / "configs"


def simulated_rig_path(kind: KindOfTest) -> Path:
    """Return the example rig on which this kind of test is simulated."""
    return examples_folder() / "rigs" / f"simulated{kind.example_suffix}.toml"


def copy_examples(folder: Path) -> dict[Path, bool]:
    """Copy the examples that `folder` lacks. Return, for each target, whether it was written."""
    copied = {}
    for example in sorted(examples_folder().rglob("*.toml")):
        target = folder / example.relative_to(examples_folder())
        copied[target] = not target.exists()
        if copied[target]:
            with new_file(target) as scratch:
                scratch.write_bytes(example.read_bytes())
    return copied
