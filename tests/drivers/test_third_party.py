"""The guide's example, installed as another package would be."""

import importlib
import re
import sys
from pathlib import Path

import pytest

from drivers.base import DriverError
from drivers.registry import BUILT_IN, driver_class, driver_names
from drivers.text.stream import TextStream
from labtool.config.instruments import check_drivers
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.workflows.emulate import emulated
from tests.drivers.contract import keeps_the_contract
from tests.drivers.support import steady

DOCS = Path(__file__).parents[2] / "docs"
GUIDE = (DOCS / "guides/add-a-driver.md").read_text(encoding="utf-8")
FAULTY = "broken = no_such_module:Driver\nplain = json:loads\ntext-stream = acme_counter:Counter\n"


@pytest.fixture
def guides_test(tmp_path, monkeypatch):
    files = dict(re.findall(r"```python\n# (\w+)\.py\n(.*?)```", GUIDE, re.DOTALL))
    for name, code in files.items():
        (tmp_path / f"{name}.py").write_text(code, encoding="utf-8")
    group, entry = re.search(r'entry-points\."(.+)"\]\n(.+)\n', GUIDE).groups()
    (info := tmp_path / "acme_counter-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-counter\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[{group}]\n{entry}\n{FAULTY}".replace('"', ""))
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("test_acme_counter")
    for name in files:
        sys.modules.pop(name, None)


def counter_rig(port):
    instrument = {"driver": "acme-counter", "port": port, "interval": "20 ms", "timeout": 30}
    channel = {"instrument": "counter", "input": 1, "role": "deflection", "unit": "mm"}
    tables = {"instruments": {"counter": instrument}, "channels": {"y": channel}}
    return Rig.from_mapping(tables, "rig")


def test_the_guides_own_test_passes(guides_test):
    guides_test.test_counter()


def test_a_rig_finds_the_guides_driver_and_it_keeps_the_contract(guides_test, serve):
    server = serve(guides_test.CounterEmulator(steady(1.25)))
    keeps_the_contract(check_drivers(counter_rig(server.serial_url), "rig")["counter"], [1.25])


def test_a_faulty_package_harms_no_other_driver(guides_test):
    assert driver_names() == [*BUILT_IN, "acme-counter", "broken", "plain"]
    assert driver_class("text-stream") is TextStream
    for name, cause in [("broken", "cannot be loaded"), ("plain", "is not a"), ("x", "unknown")]:
        with pytest.raises(DriverError, match=cause):
            driver_class(name)


def test_another_packages_driver_is_not_passed_off_as_emulated(guides_test):
    with pytest.raises(LabtoolError, match="no emulator"), emulated(counter_rig("COM3"), "rig"):
        pass


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_key_and_preset_is_documented(name):
    page = (DOCS / "reference/instruments.md").read_text(encoding="utf-8")
    sections = dict(part.split("\n", 1) for part in page.split("\n## "))
    model = driver_class(name).settings_model
    for word in (*model.model_fields, *getattr(model, "presets", ())):
        assert f"`{word}`" in sections[name] + sections["The connection"]
