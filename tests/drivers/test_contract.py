import pytest

from drivers.base import DriverError
from drivers.emulators.catalog import redirected
from drivers.registry import BUILT_IN
from tests.drivers.cases import ALL, LINKED, each
from tests.drivers.contract import keeps_the_contract
from tests.drivers.recordings import write_recording
from tests.drivers.support import make


def test_no_driver_is_left_out():
    assert {case.driver for case in ALL.values()} | {"replay"} == set(BUILT_IN)


@each(ALL)
def test_over_loopback(case, serve):
    keys = redirected(case.keys | {"timeout": 20}, serve(case.emulator()))
    keeps_the_contract(make(case.driver, case.inputs, **keys), case.values)


def test_replay(tmp_path):
    rows = (f"{n / 50},0,1.2,-0.6" for n in range(5000))
    folder = write_recording(tmp_path, "time_s,segment,input_1,input_2", rows)
    keeps_the_contract(make("replay", [1, 2], recording=folder), [1.2, -0.6])


@each(ALL)
@pytest.mark.parametrize("inputs", [[], [999]])
def test_an_impossible_input_is_refused_before_any_port_is_opened(case, inputs):
    address = {} if {"host", "resource"} & set(case.keys) else {"port": "COM3"}
    with pytest.raises(DriverError, match=r"no channel uses|there is no input 999"):
        make(case.driver, inputs, **address, **case.keys)


@each(LINKED)
def test_read_never_blocks_for_long(case, bench):
    keys = case.keys | ({"interval": 2} if "interval" in case.keys else {})
    haul = bench.connect(case.emulator(), case.driver, case.inputs, **keys)
    while len(haul) < 3:
        before = bench.now
        haul.blocks.append(haul.driver.read())
        assert bench.now - before < 0.1
