"""The commented example files."""

from pathlib import Path

from labtool.kinds import KindOfTest


def examples_folder() -> Path:
    """Return `configs/`: inside the package if installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "configs"
    return installed if installed.is_dir() else package.parent / "configs"


def simulated_rig_path(kind: KindOfTest) -> Path:
    """Return the example rig on which this kind of test is simulated."""
    return examples_folder() / "rigs" / f"simulated{kind.example_suffix}.toml"
