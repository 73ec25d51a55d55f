"""Any recording or other program's file to measurements."""

from dataclasses import replace
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.importing.overrides import with_named_roles, with_units
from labtool.importing.profile import ImportProfile
from labtool.importing.roles import guess_roles
from labtool.importing.tables import read_table
from labtool.measurements import Channel, Measurements


def read_measurements(path: Path | str, profile: ImportProfile | None = None) -> Measurements:
    """Read a recording or a file. `profile` settles what the file itself leaves open."""
    path, profile = Path(path), profile or ImportProfile()
    folder = recording_folder(path)
    if folder is not None:
        from labtool.recording.folder import open_recording

        return with_profile(open_recording(folder).measurements(), profile)
    table = read_table(path, profile)
    channels = tuple(Channel(c.name, None, c.unit, c.values) for c in table.columns)
    found = with_profile(Measurements(str(path), channels, table.notices, table.simulated), profile)
    if profile.named_columns():
        return found
    damaged = {column.name for column in table.columns if column.damaged}
    with_roles, doubts = guess_roles(found.channels, damaged)
    return replace(found, channels=tuple(with_roles), notices=(*found.notices, *doubts))


def recording_folder(path: Path) -> Path | None:
    """The recording that `path` is, or is the manifest of."""
    if not path.is_dir() and path.suffix != ".json":
        return None  # without the cost of importing the recording format
    from labtool.recording.manifest import MANIFEST

    return path if path.is_dir() else path.parent if path.name == MANIFEST else None


def with_profile(measurements: Measurements, profile: ImportProfile) -> Measurements:
    """The measurements with the units, scales and roles that the profile gives."""
    try:
        channels = with_units(measurements.channels, profile)
        if profile.named_columns():
            channels = with_named_roles(channels, profile)
    except LabtoolError as error:
        raise LabtoolError(f"{measurements.source}: {error}") from None
    return replace(measurements, channels=tuple(channels))
