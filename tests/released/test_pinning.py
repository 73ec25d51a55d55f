"""The rule itself: additions pass, and each kind of loss fails."""

import pytest

from tests.released.pinning import REQUIRED, breaks, key_paths

RELEASED = [{"fit": {"load_N": 1.5, "rows": 3}}, {"fit": {"load_N": None, "rows": 0}}]


def test_added_keys_pass():
    later = [{"fit": {"load_N": 2, "rows": 3, "a_mm": 1.0}, "new": []}, {"fit": None}]
    assert breaks(key_paths(RELEASED), key_paths(later)) == []


@pytest.mark.parametrize(
    "fits",
    [
        [{"rows": 3}],
        [{"load_kN": 1.5, "rows": 3}],
        [{"load_N": "1.5", "rows": 3}],
        [{"load_N": 1.5, "rows": 3}, {"load_N": [1.5], "rows": 3}],
        [{"load_N": None, "rows": 3}],
        [{"load_N": 1.5, "rows": 3}, {"rows": 0}],
        [{"load_N": 1.5, "rows": 3.5}],
    ],
    ids=["removed", "renamed", "text", "sometimes a list", "always null", "null left out", "3.5"],
)
def test_a_lost_key_or_type_fails(fits):
    assert len(breaks(key_paths(RELEASED), key_paths({"fit": fit} for fit in fits))) == 1


def test_a_requirement_may_go_but_not_come():
    optional, required = {"--out": ["one value"]}, {"--out": ["one value", REQUIRED]}
    assert not breaks(required, optional)
    assert breaks(optional, required)
    assert breaks({}, required)
