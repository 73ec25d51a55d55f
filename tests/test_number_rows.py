"""Lines of numbers are read alike by both JSON libraries, and as Python's `float` reads them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from labtool import number_rows
from labtool.number_rows import format_rows, parse_plain_rows, parse_rows


@pytest.fixture(autouse=True, scope="module", params=["simdjson", "orjson"])
def library(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "orjson":
            patch.setattr(number_rows, "simdjson", None)
        else:
            pytest.importorskip("simdjson")
        yield


@given(arrays(float, st.tuples(st.integers(1, 9), st.just(3)), elements=st.floats()))
def test_numbers_are_stored_to_the_last_bit(table):
    found, damaged = parse_rows(format_rows(table, b"NaN"), 3)
    np.testing.assert_array_equal(found, np.where(np.isinf(table), np.nan, table))
    assert damaged == 0


def test_numbers_are_rounded_as_python_rounds_them():
    cells = ["9007199254740993", "0.30000000000000002", "5e-324", "-1.7E+308", " 12\r", "7e21"]
    table = parse_plain_rows(",".join(cells).encode() + b"\n", len(cells))
    assert table.tolist() == [[float(cell) for cell in cells]]
    assert table.flags.writeable


@pytest.mark.parametrize("first", [b"0,1\n", b"0,NaN\n"])
@pytest.mark.parametrize(
    "lines",
    [
        b"2\n3,4,5\n",
        b"2,3,4\n5\n",
        b"2,3,4,5,6\n",
        b"\n",
        b"2,\n",
        b"2,3 4\n",
        b"2,1NaN\n",
        b"2,\xff\n",
    ]
    + [b"2,%b\n" % cell for cell in (b"[3]", b"{}", b"true", b"false", b"null", b'"3"', b"1e999")],
)
def test_lines_of_another_length_or_with_other_cells_are_not_plain(first, lines):
    assert parse_plain_rows(first, 2) is not None
    assert parse_plain_rows(first + lines, 2) is None
