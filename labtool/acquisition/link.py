"""The control link: loopback only, opened by a secret, and carrying only JSON and numbers."""

import contextlib
import json
import secrets
import socket
import struct
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from labtool.acquisition.feed import Cursor, Feed
from labtool.frozen import frozen
from labtool.phrases import phrase

HOST = "127.0.0.1"
GREETING = b"labtool link 1\n"
HANDSHAKE_SECONDS = 10.0

_SIZES = struct.Struct("<II")
_MOST_BYTES = 256_000_000
_MOST_STRANGERS = 32  # connections that have not given the secret yet


@frozen
class Address:
    """The port of an acquisition process, and the secret that it asks for."""

    port: int
    token: str


def receive_exactly(connection: socket.socket, count: int) -> bytes:
    """Return the next `count` bytes, or fewer if the other end has closed."""
    data = b""
    while len(data) < count and (more := connection.recv(count - len(data))):
        data += more
    return data


def connect(address: Address) -> socket.socket | None:
    """Return a connection, or None if no acquisition process that knows the secret answers."""
    connection = socket.socket()
    try:
        connection.settimeout(HANDSHAKE_SECONDS)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.connect((HOST, address.port))
        connection.sendall(address.token.encode())
        if receive_exactly(connection, len(GREETING)) == GREETING:
            return connection
    except OSError:
        pass
    connection.close()
    return None


def is_listening(address: Address) -> bool:
    """Return whether anything takes connections there, as even a frozen process does."""
    try:
        socket.create_connection((HOST, address.port), HANDSHAKE_SECONDS).close()
    except OSError as error:
        return isinstance(error, TimeoutError)
    return True


def frame(message: Mapping[str, Any], numbers: bytes = b"") -> bytes:
    """Return the bytes that carry a message and its numbers."""
    text = json.dumps(message).encode()
    return _SIZES.pack(len(text), len(numbers)) + text + numbers


class Deframer:
    """Splits a stream into the frames that `frame` made."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[tuple[dict[str, Any], bytes]]:
        """Yield the frames that `data` completes. Raise ValueError for anything else."""
        self._buffer += data
        while len(self._buffer) >= _SIZES.size:
            text_size, numbers_size = _SIZES.unpack_from(self._buffer)
            middle = _SIZES.size + text_size
            end = middle + numbers_size
            if end > _MOST_BYTES:
                raise ValueError(phrase("the frame is too long"))
            if len(self._buffer) < end:
                return
            text, numbers = self._buffer[_SIZES.size : middle], bytes(self._buffer[middle:end])
            del self._buffer[:end]
            yield json.loads(text), numbers


class Server:
    """The recorder's end of the link. Each viewer has its own threads, so none holds up another."""

    def __init__(self, feed: Feed, obey: Callable[[dict[str, Any]], None]) -> None:
        self._feed, self._obey = feed, obey
        self._listener = socket.create_server((HOST, 0))
        self.address = Address(self._listener.getsockname()[1], secrets.token_hex(32))
        self._threads: list[threading.Thread] = []  # of the viewers
        self._strangers: list[socket.socket] = []
        self._lock = threading.Lock()
        threading.Thread(target=self._accept, daemon=True).start()

    @property
    def has_viewers(self) -> bool:
        return any(thread.is_alive() for thread in self._threads)

    def close(self) -> None:
        """Give the viewers a moment to take the last news."""
        self._feed.close()
        deadline = time.monotonic() + 1
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
        # Closing alone does not wake a thread that waits on a socket.
        with self._listener, contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        while self._listener.fileno() >= 0:
            try:
                connection, _ = self._listener.accept()
            except OSError:
                time.sleep(0.1)
                continue
            with self._lock:
                self._strangers.append(connection)
                # The oldest make way, so that idle connections cannot lock a viewer out.
                while len(self._strangers) > _MOST_STRANGERS:
                    with contextlib.suppress(OSError):
                        self._strangers.pop(0).shutdown(socket.SHUT_RDWR)
            threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _admit(self, connection: socket.socket) -> bool:
        token, given = self.address.token.encode(), b""
        with contextlib.suppress(OSError):
            connection.settimeout(HANDSHAKE_SECONDS)
            given = receive_exactly(connection, len(token))
        with self._lock:
            self._strangers = [one for one in self._strangers if one is not connection]
            if knows_secret := secrets.compare_digest(given, token):
                alive = [thread for thread in self._threads if thread.is_alive()]
                self._threads = [*alive, threading.current_thread()]
        return knows_secret

    def _serve(self, connection: socket.socket) -> None:
        with connection, contextlib.suppress(OSError):
            if not self._admit(connection):
                return
            connection.settimeout(None)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.sendall(GREETING)
            listening = threading.Thread(target=self._listen, args=(connection,), daemon=True)
            listening.start()
            try:
                cursor = Cursor()
                while news := self._feed.next_for(cursor):
                    connection.sendall(frame(news[0], news[1].tobytes()))
                connection.shutdown(socket.SHUT_RDWR)
            except OSError:
                listening.join()  # a viewer's last commands count, though it has gone

    def _listen(self, connection: socket.socket) -> None:
        frames = Deframer()
        with contextlib.suppress(OSError, ValueError):
            while data := connection.recv(65536):
                for command, _ in frames.feed(data):
                    self._obey(command)
