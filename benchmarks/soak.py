"""Freezes, kills, resumes and pulled cables, with every row accounted for. Needs Linux or macOS.

Four emulated instruments number their rows and note when each was measured. Three are on ptys,
which fill up in a few seconds: text with no clock, text with a clock, and GSV frames. A Keysight
scanner is on loopback. `labtool run --headless` records them while a seeded sequence of mishaps
strikes: its process group is frozen, killed or stopped and then resumed, a cable is pulled (also
during a freeze), or the folder is renamed or deleted.

Afterwards the recording is read as a user reads it. Every row measured from an instrument's first
recorded row to its last must be there once, at its true time, or lie inside a marked gap: between
two segments, with an event there that the results warn of. `--seed` and `--mishaps`
choose another run.
"""

import argparse
import contextlib
import os
import random
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure, report
from drivers.base import host_clock
from drivers.emulators.base import Emulator
from drivers.emulators.gsv import GsvEmulator
from drivers.emulators.keysight import KeysightEmulator
from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.config.examples import examples_folder
from labtool.config.toml_file import write_toml
from labtool.recording.folder import Recording, open_recording

MISHAPS = ("freeze", "freeze", "kill", "stop", "cable", "cable in a freeze", "rename", "delete")
TIME_LIMIT = 0.25  # seconds by which a row's time may be off
SCALE = 1e-5  # a row reads its number times this, which is within every instrument's range


class Numbers:
    """A source whose first input numbers the rows. It keeps the host time of each."""

    def __init__(self, width: int) -> None:
        self.times: list[float] = []
        self._width = width

    def __call__(self, times: np.ndarray) -> np.ndarray:
        rows = np.full((len(times), self._width), 0.123456789)
        rows[:, 0] = (len(self.times) + np.arange(len(times))) * SCALE
        self.times += times.tolist()
        return rows


class SerialLine:
    """An emulator on a pty. What the port has no room for is lost, as on a real line."""

    def __init__(self, emulator: Emulator, path: Path) -> None:
        self._emulator, self.path = emulator, path
        self._lock, self._ends = threading.Lock(), ()
        emulator.connected()
        self.plug_in()
        threading.Thread(target=self._serve, daemon=True).start()

    def plug_in(self) -> None:
        import tty

        with self._lock:
            self._ends = near, far = os.openpty()
            tty.setraw(far)
            os.set_blocking(near, False)
            self.path.symlink_to(os.ttyname(far))

    def unplug(self) -> None:
        with self._lock:
            self.path.unlink()
            for end in self._ends:
                os.close(end)
            self._ends = ()

    def _serve(self) -> None:
        while True:
            time.sleep(0.004)
            with self._lock, contextlib.suppress(BlockingIOError):
                output = self._emulator.unasked()
                if self._ends:
                    if select.select(self._ends[:1], [], [], 0)[0]:
                        output += self._emulator.receive(os.read(self._ends[0], 4096))
                    os.write(self._ends[0], output)


class Lab:
    """The instruments, and the labtool that records them."""

    def __init__(self, scratch: Path, stack: contextlib.ExitStack) -> None:
        self.scratch, self.folder = scratch, scratch / "recording"
        self.sources = {n: Numbers(8) for n in ("plain", "stamped", "frames", "scanner")}
        plain, stamped, frames, scanner = self.sources.values()
        self.cables = {
            "plain": SerialLine(TextStreamEmulator(plain, rate=100), scratch / "a"),
            "stamped": SerialLine(TextStreamEmulator(stamped, stamped=True), scratch / "b"),
            "frames": SerialLine(GsvEmulator(frames), scratch / "c"),
            "scanner": stack.enter_context(LoopbackServer(KeysightEmulator(scanner))),
        }
        clock, visa = {"time_column": 1, "time_unit": "ms"}, self.cables["scanner"].visa_resource
        instruments = {
            "plain": {"driver": "text-stream", "port": str(scratch / "a")},
            "stamped": {"driver": "text-stream", "port": str(scratch / "b"), **clock},
            "frames": {"driver": "gsv8", "port": str(scratch / "c"), "rate": 200},
            "scanner": {"driver": "keysight-daq", "resource": visa, "interval": 0.1},
        }
        inputs = zip(instruments, (1, 2, 1, 101), strict=True)
        channels = {name: {"instrument": name, "input": number} for name, number in inputs}
        write_toml(scratch / "rig.toml", {"instruments": instruments, "channels": channels})
        self.freezes: list[tuple[float, float]] = []  # host times
        self._start("--out")
        stack.callback(self._end, signal.SIGKILL)

    def _start(self, flag: str) -> None:
        specimen = examples_folder() / "specimens" / "demo.toml"
        command = ["run", self.scratch / "rig.toml", specimen, "--headless", "--no-zero"]
        with (log := self.scratch / "log").open("wb") as output:
            self._labtool = subprocess.Popen(
                [sys.executable, "-m", "labtool", *command, flag, self.folder],
                stdout=output,
                stderr=output,
                env={**os.environ, "LABTOOL_STATE_DIR": str(self.scratch)},
                start_new_session=True,
            )
        while b"Ctrl-C ends" not in log.read_bytes():
            if self._labtool.poll() is not None:
                raise RuntimeError(log.read_text())
            time.sleep(0.05)

    def _end(self, number: int) -> None:
        if self._labtool.poll() is None:
            os.killpg(self._labtool.pid, number)
            self._labtool.wait()

    @contextlib.contextmanager
    def _frozen(self) -> Iterator[None]:
        os.killpg(self._labtool.pid, signal.SIGSTOP)
        began = host_clock()
        yield
        self.freezes.append((began, host_clock()))
        os.killpg(self._labtool.pid, signal.SIGCONT)

    def suffer(self, mishap: str, chance: random.Random) -> None:
        seconds, cable = chance.uniform(1.2, 12), chance.choice(list(self.cables.values()))
        if mishap in ("kill", "stop"):
            self._end(signal.SIGKILL if mishap == "kill" else signal.SIGINT)
            self._start("--resume")
        elif mishap == "rename":
            self.folder = self.folder.rename(self.scratch / f"renamed-{chance.getrandbits(32)}")
        elif mishap == "delete":
            shutil.rmtree(self.folder, ignore_errors=True)
        else:
            with self._frozen() if "freeze" in mishap else contextlib.nullcontext():
                time.sleep(seconds / 2 if "freeze" in mishap else 0)
                if "cable" in mishap:
                    cable.unplug()
                time.sleep(seconds / 2)
            if "cable" in mishap:
                cable.plug_in()
        # A move or a deletion takes up to 0.4 s to mend, and a kill within that is not survived.
        time.sleep(chance.uniform(1.5 if mishap in ("rename", "delete") else 0.2, 4))

    def finish(self) -> Recording:
        time.sleep(3)
        self._end(signal.SIGINT)
        return open_recording(self.folder)


def _rows(recording: Recording, name: str) -> np.ndarray:
    """Return the time, segment and number of each row that a user of the recording gets."""
    table = recording.table()
    pieces = [
        np.column_stack([table.surveys[name].reading_times(r)[:, 0], r.segments, r.values[:, 0]])
        for r in table.raw_rows(name)
    ]
    return np.concatenate(pieces).T / np.array([[1], [1], [SCALE]])


def _account(
    recording: Recording, name: str, measured: np.ndarray, freezes: np.ndarray
) -> tuple[Counter, float]:
    """Count an instrument's rows by their fate, and return the worst error of a time as well."""

    def running(since: float, until: float) -> float:
        """Return the seconds between two times for which labtool was not frozen."""
        return until - since - np.diff(freezes.clip(since, until)).sum()

    times, segments, read = _rows(recording, name)
    is_true = (np.abs(read - read.round()) < 0.1) & (read > -0.5) & (read < len(measured) - 0.5)
    times, segments, numbers = times[is_true], segments[is_true], read[is_true].round().astype(int)
    marks = [
        event.time
        for event in recording.events
        if event.code in ("gap", "resumed", "instrument-lost", "overflow")
        and event.data.get("instrument", name) == name
    ]
    fates = Counter(recorded=len(numbers), false=int((~is_true).sum()))
    for at in np.flatnonzero(np.diff(numbers) != 1):
        start, end, count = times[at], times[at + 1], int(numbers[at + 1] - numbers[at] - 1)
        # A driver's report may be logged up to two seconds late, with others of its kind.
        is_logged = any(running(end, max(t, end)) <= 2.5 for t in marks if t >= start)
        is_marked = segments[at] != segments[at + 1] and is_logged
        fates["false" if count < 0 else "in a gap" if is_marked else "unaccounted"] += abs(count)
        if count < 0 or not is_marked:
            print(f"{name}: {count} rows from {start:.2f} to {end:.2f} s", file=sys.stderr)
    errors = np.abs(times - measured[numbers])
    if errors.max() > TIME_LIMIT:
        late = times[errors > TIME_LIMIT]
        print(
            f"{name}: {len(late)} rows mistimed, {late[0]:.2f} to {late[-1]:.2f} s", file=sys.stderr
        )
    return fates, float(errors.max())


def run(seed: int = 0, mishaps: int = 40, keep: Path | None = None) -> list[Figure]:
    chance, date_at_zero = random.Random(seed), time.time() - host_clock()
    sequence = [MISHAPS[n % len(MISHAPS)] for n in range(mishaps)]
    chance.shuffle(sequence)
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        lab = Lab(Path(scratch), stack)
        for mishap in sequence:
            lab.suffer(mishap, chance)
        recording = lab.finish()
        if keep:
            shutil.copytree(recording.folder, keep)
        origin = recording.started.timestamp() - date_at_zero
        freezes = np.reshape(lab.freezes, (-1, 2)) - origin
        accounts = [
            _account(recording, name, np.array(source.times) - origin, freezes)
            for name, source in lab.sources.items()
        ]
        warned = {notice.code for notice in recording.measurements().notices}
    fates, worst = sum((fate for fate, _ in accounts), Counter()), max(e for _, e in accounts)
    is_sound = not warned & {"unfinished", "raw-changed", "damaged-rows", "damaged-events", "fault"}
    return [
        Figure(
            f"{mishaps} freezes, kills, stops, pulled cables and lost folders, seed {seed}",
            f"{fates.total():,} rows sent",
            f"{fates['recorded']:,} recorded, {fates['in a gap']:,} in marked gaps, "
            f"{fates['unaccounted']} unaccounted, {fates['false']} false; "
            f"times within {worst:.2f} s",
            f"none unaccounted or false; times within {TIME_LIMIT} s",
            is_sound and not (fates["unaccounted"] or fates["false"]) and worst <= TIME_LIMIT,
        )
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--mishaps", type=int, default=40)
    parser.add_argument("--keep", type=Path, help="a new folder for a copy of the recording")
    sys.exit(report(run(**vars(parser.parse_args()))))
