"""Every released code still has a sentence, also those that no small input produces."""

import pytest

from labtool.present.notices import SENTENCES
from tests.released.pinning import read_pins

AREAS = {
    f"{key}: {area}": codes
    for key, areas in read_pins("codes").items()
    for area, codes in areas.items()
}


@pytest.mark.parametrize("area", AREAS)
def test_every_released_code_is_in_the_catalogue(area):
    catalogued = {key.partition("/")[0] for key in SENTENCES}
    assert [code for code in AREAS[area] if code not in catalogued] == []
