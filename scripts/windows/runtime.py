"""Put a Windows Python and labtool's dependencies into one folder, working on Linux.

The installer ships such a folder, and the tests under Wine run on one.
"""

import functools
import importlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

sys.path.append(str(Path(__file__).resolve().parents[1]))

import system_packages

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "windows"
PYTHON_VERSION = "3.13"  # the first whose time.monotonic() is finer than 16 ms on Windows
PYTHON_DLL = f"python{PYTHON_VERSION.replace('.', '')}"
QT_RELEASE = "pyside6-essentials==6.8.*"  # Later ones do not load under Wine 8, so go untested.
SITE = Path("Lib", "site-packages")

_TOOLS = ("uv", "distlib", "pefile", "pillow")
_DEVELOPERS_EXTRAS = ("dev", "benchmarks")

# Patterns for what labtool never uses. Libraries that nothing loads are found by their imports.
_UNUSED_OF_PYTHON = (
    "DLLs/_test*", "DLLs/_ctypes_test*", "DLLs/xxlimited*", "DLLs/_tkinter*", "Lib/test",
    "Lib/tkinter", "Lib/idlelib", "Lib/turtle*", "Lib/ensurepip", "Lib/venv", "Lib/pydoc_data",
    "DLLs/_sqlite3.pyd", "Lib/sqlite3", "**/__pycache__",
    "DLLs/_wmi.pyd",  # The platform module does without, and it crashes Wine 8.
)  # fmt: skip
_UNUSED_PACKAGES = ("pywin32",)  # nidaqmx needs it only for encrypted links to other computers.
_UNUSED_OF_PACKAGES = (
    "bin", "share", "include", ".lock", "*/**/tests", "**/*.pyi", "**/*.lib", "**/*.a", "**/*.h",
    "**/*.pxd", "**/*.pyx", "*.dist-info/direct_url.json", "*.whl", "numpy/f2py/src",
    "matplotlib/mpl-data/sample_data", "matplotlib/backends/web_backend", "pyqtgraph/examples",
    "PIL/_avif*", "PIL/_imagingtk*",
    # Qt's copies of the C++ runtime. If one loaded first, libraries built for a later would crash.
    "PySide6/*140*.dll", "shiboken6/*140*.dll",
)  # fmt: skip
_QT_FOLDERS = ("plugins", "translations", "support")
_QT_PLUGINS = (
    "platforms/qwindows", "platforms/qoffscreen", "styles/qmodernwindowsstyle",
    "iconengines/qsvgicon", "imageformats/qgif", "imageformats/qico", "imageformats/qjpeg",
    "imageformats/qsvg", "imageformats/qtiff", "imageformats/qwebp",
)  # fmt: skip
# Besides those that labtool names: pyqtgraph imports these, and so does pytest-qt.
_QT_MODULES = ("QtOpenGL", "QtOpenGLWidgets", "QtSvg", "QtTest")


def run(*command: object, **options) -> None:
    """Run a program, and end the script if it fails."""
    if code := subprocess.run(list(map(str, command)), **options).returncode:
        sys.exit(f"{Path(str(command[0])).name} failed with exit code {code}.")


def require(programs: dict[str, str]) -> None:
    """Install the Debian package of each program that is missing, or end the script."""
    missing = [package for program, package in programs.items() if not shutil.which(program)]
    if not system_packages.install(missing):
        sys.exit(1)


def remove(path: Path) -> None:
    """Delete a file or a whole folder, if it is there."""
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


@functools.cache
def _tools() -> Path:
    folder = BUILD / "tools"
    if not folder.exists():
        pip = (sys.executable, "-m", "pip", "install", "--quiet")
        run(*pip, "--target", folder, *_TOOLS)
    sys.path.append(str(folder))
    return folder


def tool(module: str) -> ModuleType:
    """Import one of the packages that only the build needs."""
    _tools()
    return importlib.import_module(module)


def uv(*arguments: object) -> None:
    """Run uv. Unlike pip, it judges a dependency's conditions by the system that it is for."""
    run(_tools() / "bin" / "uv", "--quiet", *arguments, "--python", sys.executable)


@functools.cache
def conda_python() -> Path:
    """Return conda-forge's Python for Windows, as micromamba lays it out."""
    folder = BUILD / "conda"
    if not (folder / f"{PYTHON_DLL}.dll").exists():
        if not shutil.which("micromamba"):
            sys.exit("micromamba is needed to fetch Python for Windows, and is not on the PATH.")
        run(
            *("micromamba", "create", "--yes", "--quiet", "--prefix", folder),
            *("--platform", "win-64", "--override-channels", "--channel", "conda-forge"),
            f"python={PYTHON_VERSION}",
            env=os.environ | {"CONDA_PKGS_DIRS": str(BUILD / "conda-packages")},
        )
    return folder


def project() -> dict:
    """Return the [project] table of pyproject.toml."""
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def users_extras() -> list[str]:
    """Return the optional extras that a lab may need. A PC with no pip cannot add them later."""
    return [name for name in project()["optional-dependencies"] if name not in _DEVELOPERS_EXTRAS]


def assemble(folder: Path, requirements: Iterable[object]) -> None:
    """Make `folder` a Python for Windows that holds `requirements`, less what is never used."""
    remove(folder)
    conda = conda_python()
    shutil.copytree(conda / "Lib", folder / "Lib", ignore=shutil.ignore_patterns("site-packages"))
    shutil.copytree(conda / "DLLs", folder / "DLLs")
    for name in ("python.exe", "pythonw.exe", "python3.dll"):
        shutil.copy(conda / name, folder)
    _remove_all(folder, _UNUSED_OF_PYTHON)
    (excluded := BUILD / "excluded.txt").write_text("\n".join(_UNUSED_PACKAGES))
    uv(
        *("pip", "install", "--target", folder / SITE, "--link-mode", "copy"),
        *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON_VERSION),
        *("--only-binary", ":all:", "--excludes", excluded, QT_RELEASE, *requirements),
    )
    _remove_all(folder / SITE, _UNUSED_OF_PACKAGES)
    _trim_qt(folder / SITE / "PySide6")
    _add_libraries(folder)


def _remove_all(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in list(folder.glob(pattern)):
            remove(path)


def _trim_qt(qt: Path) -> None:
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "labtool").rglob("*.py"))
    modules = {*re.findall(r"PySide6\.(Qt\w+)", sources), *_QT_MODULES}
    kept = {qt / f"{name}.pyd" for name in modules}
    kept |= {qt / "plugins" / f"{name}.dll" for name in _QT_PLUGINS}
    kept |= set(_loaded_by(kept, [qt]))
    kept |= set(qt.glob("translations/qtbase_*.qm"))  # A lab may add a language of its own.
    for path in list(qt.iterdir()):
        if path.is_dir() and path.name not in _QT_FOLDERS:
            remove(path)
    for path in list(qt.rglob("*")):
        if path.is_file() and path not in kept and path.suffix != ".py":
            remove(path)


@functools.cache
def imports_of(binary: Path) -> frozenset[str]:
    """Return the names, in lower case, of the libraries that a program or library needs."""
    pefile = tool("pefile")
    with pefile.PE(binary, fast_load=True) as image:
        table = pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]
        image.parse_data_directories([table], import_dllnames_only=True)
        entries = getattr(image, "DIRECTORY_ENTRY_IMPORT", [])
        return frozenset(entry.dll.decode().lower() for entry in entries)


def _loaded_by(binaries: Iterable[Path], folders: Iterable[Path]) -> Iterator[Path]:
    """Yield the libraries in `folders` that `binaries` need, directly or through one another."""
    offered = {path.name.lower(): path for folder in folders for path in folder.glob("*.dll")}
    waiting = list(binaries)
    while waiting:
        for name in imports_of(waiting.pop()) & offered.keys():
            waiting.append(offered.pop(name))
            yield waiting[-1]


def binaries_in(folder: Path) -> list[Path]:
    """Return all programs and libraries below `folder`."""
    return [path for path in folder.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]


def _add_libraries(folder: Path) -> None:
    """Put what Python and the packages need beside python.exe, so that the PATH plays no part."""
    conda = conda_python()
    for library in _loaded_by(binaries_in(folder), [conda / "Library" / "bin", conda]):
        # Windows 10 and later use their own C runtime, whatever a program brings.
        if not library.name.startswith(("api-ms-", "ucrtbase")):
            shutil.copy(library, folder)
