"""What the user says about a file that its own header leaves open."""

from collections.abc import Mapping
from dataclasses import field
from pathlib import Path
from typing import Any, Self

from labtool.frozen import frozen
from labtool.importing.vocabulary import DECIMAL_MARKS
from labtool.measurements import Role

_ONE_COLUMN = (Role.TIME, Role.LOAD)


@frozen
class ImportProfile:
    """How to read a file. A column is a header, a name or a number from 1."""

    columns: Mapping[Role, tuple[str, ...]] = field(default_factory=dict)
    unit: Mapping[str, str] = field(default_factory=dict)
    scale: Mapping[str, str] = field(default_factory=dict)
    table: str | None = None
    separator: str | None = None  # a key of SEPARATORS
    decimal: str | None = None  # a key of DECIMAL_MARKS
    encoding: str | None = None

    @classmethod
    def from_mapping(cls, data: Mapping[str, Any], origin: str) -> Self:
        """Validate keys written as in a profile's file. `origin` names them in messages."""
        if data == {}:
            return cls()  # most files need no profile, and its checks are slow to build
        from labtool.importing.profile_table import ProfileTable

        keys = ProfileTable.from_mapping(data, origin).model_dump(exclude_defaults=True)
        named = {role: keys.pop(role.name.lower()) for role in Role if role.name.lower() in keys}
        return cls({r: (c,) if r in _ONE_COLUMN else c for r, c in named.items()}, **keys)

    def to_mapping(self) -> dict[str, Any]:
        """Return the keys as a file would hold them; `from_mapping` reads them back."""
        named = {
            role.name.lower(): columns[0] if role in _ONE_COLUMN else list(columns)
            for role, columns in self.columns.items()
        }
        others = {k: v for k, v in vars(self).items() if k != "columns" and v not in (None, {})}
        return named | {k: dict(v) if isinstance(v, Mapping) else v for k, v in others.items()}

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark as a character, if it is given."""
        return DECIMAL_MARKS.get(self.decimal or "")

    def named_columns(self) -> list[tuple[Role, str]]:
        """Return every column that is given a role, in the order given."""
        return [(role, column) for role, columns in self.columns.items() for column in columns]

    def to_flags(self) -> list[str]:
        """Return the command-line arguments that say the same, unquoted."""
        flags = []
        for key, given in self.to_mapping().items():
            if isinstance(given, dict):
                given = [f"{column}={value}" for column, value in given.items()]
            for value in given if isinstance(given, list) else [given]:
                flags += [f"--{key.replace('_', '-')}", value]
        return flags


def load_profile(path: Path) -> ImportProfile:
    """Read an import profile from a TOML file."""
    from labtool.config.toml_file import read_toml

    return ImportProfile.from_mapping(read_toml(path), str(path))


def save_profile(profile: ImportProfile, path: Path, *, overwrite: bool = False) -> None:
    """Write an import profile as a TOML file."""
    from labtool.config.toml_file import write_toml

    write_toml(path, profile.to_mapping(), overwrite=overwrite)
