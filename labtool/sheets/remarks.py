"""What a sheet says beside its numbers: warnings, observations and photos."""

from collections.abc import Sequence

from labtool.notices import Notice
from labtool.present.blocks import Notices, Section


def warnings_section(notices: Sequence[Notice]) -> Section:  # TRANSITIONAL
    return Section("warnings", "Warnings", [Notices(notices)] if notices else [])
