"""Serves an emulator on this computer only, for pyserial and PyVISA to connect to."""

import contextlib
import select
import socket
import threading
from typing import Self

from drivers.base import host_clock
from drivers.emulators.base import Emulator

_MAX_UNSENT = 1 << 24
_TICK = 0.004  # seconds


class LoopbackServer:
    """A context manager that serves one client at a time. A new one replaces the old."""

    host = "127.0.0.1"

    def __init__(self, emulator: Emulator) -> None:
        self.emulator = emulator
        self.lock = threading.RLock()  # hold it to touch the emulator from another thread
        self.port = 0
        self.connected_at: float | None = None  # host time at which the latest client came
        self._client: socket.socket | None = None
        self._unsent = bytearray()
        self._plugged = True
        self._stop = threading.Event()

    @property
    def serial_url(self) -> str:
        return f"socket://{self.host}:{self.port}"

    @property
    def visa_resource(self) -> str:
        return f"TCPIP0::{self.host}::{self.port}::SOCKET"

    def __enter__(self) -> Self:
        self._listener = socket.create_server((self.host, 0))
        self.port = self._listener.getsockname()[1]
        self._stop.clear()
        self._thread = threading.Thread(target=self._serve, name="emulator", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self.drop_client()
        self._listener.close()

    def drop_client(self) -> None:
        """Cut the connection. The client may come straight back."""
        with self.lock:
            if self._client is not None:
                self._client.close()
            self._client = None
            self._unsent.clear()

    def unplug(self) -> None:
        """Cut the connection, and every new one until `plug_in`. The instrument measures on."""
        with self.lock:
            self._plugged = False
            self.drop_client()

    def plug_in(self) -> None:
        """Accept connections again."""
        self._plugged = True

    def _serve(self) -> None:
        while not self._stop.is_set():
            client = self._client
            # Another thread may close the client meanwhile.
            with contextlib.suppress(OSError, ValueError):
                readers = [self._listener, client] if client else [self._listener]
                writers = [client] if client and self._unsent else []
                if self._listener in select.select(readers, writers, [], _TICK)[0]:
                    self._accept()
            with self.lock:
                self._exchange()

    def _accept(self) -> None:
        client, _ = self._listener.accept()
        with self.lock:
            self._exchange()  # the old client's last words
            self.drop_client()
            if not self._plugged:
                client.close()
                return
            self._client, self.connected_at = client, host_clock()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.emulator.connected()

    def _exchange(self) -> None:
        output = self.emulator.unasked()
        if self._client is None:
            return
        if len(self._unsent) < _MAX_UNSENT:
            self._unsent += output
        try:
            with contextlib.suppress(BlockingIOError):
                if not (request := self._client.recv(65536)):
                    raise ConnectionResetError
                self._unsent += self.emulator.receive(request)
            with contextlib.suppress(BlockingIOError):
                if self._unsent:
                    del self._unsent[: self._client.send(self._unsent)]
        except OSError:
            self.drop_client()
