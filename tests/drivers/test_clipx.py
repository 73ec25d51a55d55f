import numpy as np
import pytest
from numpy.testing import assert_array_equal

from drivers.base import DriverError
from drivers.emulators.clipx import ClipXEmulator
from tests.drivers.support import Transcript, make, steady

HERE = {"host": "127.0.0.1"}


def transcript(*pairs):
    return Transcript((f"{sent}\n".encode(), f"{reply}\r\n".encode()) for sent, reply in pairs)


@pytest.mark.parametrize("piece", [1, 4096])
def test_transcript_of_a_measurement(bench, piece):
    gross, calculated = "SDO? 0x44f0,4", "SDO? 0x44f0,22"
    script = transcript(
        ("SDO? 0x4300,13", "153"),
        *((gross, "12.345"), (calculated, "-1.5E-03")),
        *((gross, "?"), (calculated, "1.001E+30")),
        (gross, "12.3x5"),
        *((gross, "0"), (calculated, "2")),
    )
    bench.piece = piece
    haul = bench.connect(script, "clipx", [4, 22], **HERE).rows(3).finish()
    script.check()
    assert_array_equal(haul.values, [[12.345, -0.0015], [np.nan, np.nan], [0, 2]])
    assert "input 4" in haul.told("overload")
    assert "'12.3x5' is no reading" in haul.told("instrument-error")
    assert bench.identity == "ClipX 153 on socket://127.0.0.1:55000"


def test_another_instrument_is_refused(bench):
    with pytest.raises(DriverError, match="not a ClipX"):
        bench.connect(transcript(("SDO? 0x4300,13", "?")), "clipx", [4], **HERE)


def test_a_value_that_stays_invalid_is_no_lost_link(bench):
    haul = bench.connect(ClipXEmulator(steady(np.nan)), "clipx", [4], **HERE).rows(100)
    assert np.isnan(haul.values).all()


def test_no_interval_lets_the_connection_go_idle(bench):
    haul = bench.connect(ClipXEmulator(steady(1)), "clipx", [4], interval="20 s", **HERE).rows(3)
    assert_array_equal(haul.values, 1)
    with pytest.raises(ValueError, match="closes an idle connection"):
        make("clipx", [4], interval="1 min", **HERE)
    bench.sleep(31)
    haul.until_lost()
    haul.driver.open()
    assert len(haul.rows(1)) == 4


@pytest.mark.parametrize("host", ["127.0.0.1:55000", "a/b", "a b", ""])
def test_a_host_is_only_ever_a_host(host):
    with pytest.raises(ValueError, match="a name or an address alone"):
        make("clipx", [4], host=host)
