import gc
from contextlib import ExitStack

import pytest
import shiboken6

from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.config.rig import Rig
from labtool.gui.app import application, collect_garbage_here
from labtool.gui.live import session
from labtool.gui.window import MainWindow
from tests.gui.live.driving import Stage


@pytest.fixture
def app(qapp, monkeypatch):
    # Fewer frames than an operator gets, to spare the processor.
    monkeypatch.setattr(session, "FRAME_MS", 120)
    monkeypatch.setattr(session, "ESTIMATE_SECONDS", 1)
    collector = collect_garbage_here(application())
    yield qapp
    collector.stop()
    gc.enable()


@pytest.fixture
def window(app, qtbot):
    window = MainWindow()
    window.resize(1366, 700)
    window.show()
    window.activateWindow()
    yield window
    window.close_now()
    shiboken6.delete(window)


@pytest.fixture
def stage(app, qtbot):
    stage = Stage()
    yield stage
    stage.close()


@pytest.fixture
def amplifier():
    """Call it with a source and, by name, each channel's table. Gives the rig and its server."""
    with ExitStack() as servers:

        def connect(source, **channels):
            server = servers.enter_context(LoopbackServer(TextStreamEmulator(source)))
            instruments = {"amplifier": {"driver": "text-stream", "port": server.serial_url}}
            wired = {
                name: {"instrument": "amplifier", "input": number, **table}
                for number, (name, table) in enumerate(channels.items(), start=1)
            }
            rig = {"zero_time": "0.2 s", "instruments": instruments, "channels": wired}
            return Rig.from_mapping(rig, "rig"), server

        yield connect
