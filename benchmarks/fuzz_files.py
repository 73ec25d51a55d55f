"""Fuzz the parsers of other programs' files with atheris, on Linux.

    python -m benchmarks.fuzz_files text|lists|catman [SECONDS]

A file must be read or refused with a `LabtoolError`, without a warning from NumPy, and its lines
must add up. The run stops at the first input that breaks this, and saves it as crash-*.
"""

import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

MEGABYTES = 1500
LISTS = [
    "Specimen,Group,Length [mm],Width [mm],Depth [mm],Class,Ends,E [GPa],Peak load [kN]\n"
    "A1,wet,900,50,20,C24,pinned,11,4.5\nA2,,0.9 m,50,20,steel,,NA,4.25\nMean,,,,,,,,4.4\n",
    "Simulated\n\nNo;D;t;Area;I;Fmax\n;mm;mm;mm2;cm4;N\nwet\n1;20;2;113;0,46;1.234,5\n"
    "dry\n2;20;2;90;0,5;987\n",
    "Trial,Peak load L=200 mm [N],Peak load L=250 mm [N]\n1,19.2,13.4\n2,20.6,\n",
    'id  Slenderness  Critical stress [MPa]\n"a b"  100  24.4\nc  150  10.8\n',
    "Id|L [in]|Area [in^2]|i [in]|Buckling weight [kg]\n1|12|0.05|0.06|60\n2|15|0.05|0.06|38\n",
]
_CELLS = (
    '|0|-1|1e308|-1e308|1e-320|9.9E+37|1.234|1,234|1.234.567|(1.5)|NA|-|"|#3|Mean|Total|12.5 kN|'
    "0 mm|kN|mm|kg|s|%|x0.01|Unit|Date|Time|Load|Step|Sample 2|Load added [N]|Weight [g]|"
    "Area [mm2]|I [mm4]|Flange [mm]|Fmax L=0,0 mm [N]|Trial 1 [N]|45352.500116|0.25|10:00:00|99:99|"
    "2024-03-01|01.02.2024 10:00|0001-01-01 00:00:00|31.12.9999|10:00:00.1 -> |[10:00:00] |"
    "X_Value|Delta_X|MAXLINES|\n|\n\n|,|;|\t"
)


def with_other_cells(data: bytes, chance: random.Random) -> bytes:
    """Change whole cells or lines, which changes of single bytes seldom make sense of."""
    parts = re.split(rb"([,;\t\n])", data)
    cell = chance.choice(_CELLS.split("|")).encode()
    if chance.random() < 0.6:
        parts[chance.randrange(len(parts)) & ~1] = cell
        return b"".join(parts)
    lines = data.split(b"\n")
    at = chance.randrange(len(lines))
    if chance.random() < 0.5:
        lines[at : at + 1] = [chance.choice(lines)] * chance.choice([0, 2, 9])
    else:  # one column, from some line down
        column = re.compile(rb"^((?:[^,;\t]*[,;\t]){%d})[^,;\t]+" % chance.randrange(6))
        lines[at:] = [column.sub(lambda found: found[1] + cell, line) for line in lines[at:]]
    return b"\n".join(lines)


def seeds(target: str) -> list[bytes]:
    """Return sound files to start from, which the tests also use."""
    if target == "lists":
        return [text.encode() for text in LISTS]
    if target == "catman":
        from tests.importing.test_machine_exports import catman_binary

        return [catman_binary()]
    from tests.importing.table.test_layouts import cases

    return [case.values[1].encode() for case in cases()]


def check(target: str, data: bytes, path: Path) -> None:
    """Read `data` as a file at `path`, and word all that was found."""
    from labtool.errors import LabtoolError
    from labtool.importing.inspection import Inspection
    from labtool.importing.profile import ImportProfile
    from labtool.importing.readings import read_file
    from labtool.importing.table.ledger import Fate
    from labtool.notices import Journal
    from labtool.present.inspection import inspection_blocks, inspection_json
    from labtool.present.notices import message
    from labtool.specimen.listed import Defaults, read_tested_specimens

    path.write_bytes(data)
    try:
        with warnings.catch_warnings(action="error"):
            if target == "lists":
                read_tested_specimens(path, ImportProfile(), Defaults(), journal := Journal())
                assert all(map(message, journal.warnings + journal.steps))
                return
            found = Inspection(*read_file(path, ImportProfile()))
            assert inspection_blocks(found) and inspection_json(found)
    except LabtoolError as error:
        assert path.name in str(error)
        return
    rows = found.measurements.rows
    assert all(len(channel.values) == rows for channel in found.measurements.channels)
    if found.ledger:
        lines = {fate: count for fate, count, _ in found.ledger.counts()}
        # A table that runs along its rows has a line for each column.
        assert lines[Fate.READING] in (rows, len(found.measurements.channels))


def main() -> None:
    import atheris

    target, seconds = sys.argv[1], [*sys.argv[2:], "180"][0]
    with atheris.instrument_imports(include=["labtool"]):
        import labtool.importing.inspection
        import labtool.specimen.listed  # noqa: F401

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        if target == "catman" or seed % 3 == 0:
            return atheris.Mutate(data, most)
        return with_other_cells(data, random.Random(seed))[:most]

    with tempfile.TemporaryDirectory() as folder:
        corpus, path = Path(folder, "corpus"), Path(folder, "file.txt")
        corpus.mkdir()
        for number, seed in enumerate(seeds(target)):
            (corpus / str(number)).write_bytes(seed)
        limits = [f"-max_total_time={seconds}", f"-rss_limit_mb={MEGABYTES}", "-timeout=20"]
        arguments = [sys.argv[0], str(corpus), "-max_len=2000", *limits]
        atheris.Setup(arguments, lambda data: check(target, data, path), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
