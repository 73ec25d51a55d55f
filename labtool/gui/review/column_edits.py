"""Changes to one column as changes to an import profile, which the command line can repeat."""

from collections.abc import Sequence
from typing import Any

from labtool import units
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.gui.forms.offered_units import units_of
from labtool.importing.profile import ImportProfile
from labtool.importing.roles.named import find_column
from labtool.measurements import Channel, Role
from labtool.present.words import tr

FORMAT_KEYS = ("table", "separator", "decimal", "encoding")
_SINGLE = (Role.TIME, Role.LOAD)


def format_only(profile: ImportProfile) -> dict[str, Any]:
    """Return the keys of a profile that say how to read the file, and not what its columns are."""
    return {key: value for key, value in profile.to_mapping().items() if key in FORMAT_KEYS}


@frozen
class Columns:
    """The channels of a file and the profile that is wanted for them, which may not work yet."""

    channels: Sequence[Channel]
    profile: ImportProfile

    def _index(self, wanted: str) -> int | None:
        try:
            return find_column(wanted, [channel.name for channel in self.channels])
        except LabtoolError:
            return None

    def _reference(self, index: int) -> str:
        """Name a column by its header, or by its number if the header would be ambiguous."""
        name = self.channels[index].name
        return name if name.strip() and self._index(name) == index else str(index + 1)

    def roles(self) -> list[Role | None]:
        if not self.profile.named_columns():
            return [channel.role for channel in self.channels]
        named = {self._index(wanted): role for role, wanted in self.profile.named_columns()}
        return [named.get(index) for index in range(len(self.channels))]

    def stated(self, key: str, index: int) -> str:
        """The "unit" or the "scale" that the profile gives a column."""
        given: dict[str, str] = getattr(self.profile, key)
        return next((text for wanted, text in given.items() if self._index(wanted) == index), "")

    def advice(self, index: int) -> str:
        """Return why a column cannot take its role, or nothing if it can."""
        role, stated = self.roles()[index], self.stated("unit", index)
        if role is None or self.stated("scale", index):
            return ""
        unit = stated or self.channels[index].unit or ""
        try:
            units.factor(unit, role.kind)
        except units.UnitError:
            return tr(
                "Choose a unit such as {unit}, or give a scale such as 5 {unit}/{raw}.",
                unit=units_of(role.kind)[0],
                raw=unit or "V",
            )
        return ""

    def with_role(self, index: int, role: Role | None) -> ImportProfile:
        roles = [None if each is role and role in _SINGLE else each for each in self.roles()]
        roles[index] = role
        return self._naming(roles)

    def confirmed(self) -> ImportProfile:
        return self._naming(self.roles())

    def _naming(self, roles: Sequence[Role | None]) -> ImportProfile:
        """Every role is written out, since a profile that names one column uses no others."""
        keys = self.profile.to_mapping()
        for each in Role:
            named = [self._reference(i) for i, has in enumerate(roles) if has is each]
            keys.pop(each.name.lower(), None)
            if named:
                keys[each.name.lower()] = named[0] if each in _SINGLE else named
        return ImportProfile.from_mapping(keys, "columns")

    def with_stated(self, key: str, index: int, text: str) -> ImportProfile:
        given = {k: v for k, v in getattr(self.profile, key).items() if self._index(k) != index}
        if text:
            given[self._reference(index)] = text
        keys = {k: v for k, v in (self.profile.to_mapping() | {key: given}).items() if v}
        return ImportProfile.from_mapping(keys, "columns")

    def with_format(self, key: str, text: str) -> ImportProfile:
        """Read another way, the file has other columns, so what was said of these is dropped."""
        keys = format_only(self.profile) | {key: text}
        return ImportProfile.from_mapping({k: v for k, v in keys.items() if v}, "columns")
