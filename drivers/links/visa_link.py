"""VISA resources: GPIB, USB and LAN."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode

from drivers.base import DriverError
from drivers.links.link import MAX_PIECE, Link

# PyVISA shares one resource manager between all instruments.
_opening = threading.Lock()
_SOCKET_PIECE = 1024


class VisaLink(Link):
    """A VISA resource, opened through PyVISA."""

    def __init__(self, name: str, timeout: float) -> None:
        super().__init__()
        self._name, self._timeout = name, timeout
        self._is_socket = name.upper().endswith("::SOCKET")
        self._resource: Any = None
        try:
            self._open()
        except Exception as error:  # PyVISA-py raises bare Exceptions
            self.close()
            raise DriverError(
                f"cannot open {name}: {' '.join(str(error).split())}. Check the resource name and "
                "the cable, and that no other program is connected. USB and GPIB need the "
                "maker's VISA library"
            ) from None

    def _open(self) -> None:
        # No device clear is sent: it can end a running scan, and PyVISA-py refuses it on USB.
        with _opening:
            manager = pyvisa.ResourceManager("@py" if self._is_socket else "")
        self._resource = manager.open_resource(self._name, open_timeout=int(1e3 * self._timeout))
        # Many instruments end a reply with LF alone, and give no signal on the bus.
        self._resource.read_termination = "\n"
        if self._is_socket:
            # Otherwise a timeout swallows the first part of a reply and leaves the rest.
            self._resource.set_visa_attribute(ResourceAttribute.suppress_end_enabled, False)

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each backend lets its own library's errors through
            raise DriverError(
                f"no connection to {self._name}: check the address and the cable, and that the "
                f"instrument is on and no other program is connected ({error})"
            ) from None

    def write(self, data: bytes) -> None:
        with self._guarded():
            self._resource.timeout = 1e3 * self._timeout
            self._resource.write_raw(data)

    def _receive(self, wait: float) -> bytes:
        if self._is_socket:
            # PyVISA-py ignores its timeout while bytes trickle in, so only the first is awaited.
            first, _ = self._read(1, wait)
            return first + self._read(_SOCKET_PIECE, 0)[0] if first not in b"\n" else first
        data, ended = self._read(MAX_PIECE, wait)
        # On these buses a signal may end a reply in place of a line end.
        return data + b"\n" if ended and data and not data.endswith(b"\n") else data

    def _read(self, count: int, wait: float) -> tuple[bytes, bool]:
        resource = self._resource
        with self._guarded(), resource.ignore_warning(StatusCode.success_max_count_read):
            resource.timeout = max(1.0, 1e3 * wait)
            try:
                data, status = resource.visalib.read(resource.session, count)
            except pyvisa.VisaIOError as error:
                if error.error_code != StatusCode.error_timeout:
                    raise
                return b"", False
        return bytes(data), status == StatusCode.success

    def drain(self, quiet: float = 0.0) -> bytes:
        # On GPIB, USB and VXI-11 a new query cancels the old reply, and idle reads are errors.
        return super().drain(quiet) if self._is_socket else b""

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._resource.close()
