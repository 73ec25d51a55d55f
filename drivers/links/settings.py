"""The keys that say where an instrument is and how its line is set."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drivers.base import Settings, WrongKeyError
from drivers.keys import Seconds


def _port(name: str) -> str:
    name = name.strip()
    if not name or not name.isprintable():
        raise ValueError('must name a serial port, like "COM3" or "/dev/ttyUSB0"')
    # pyserial's other schemes write files or load classes, which a rig file has no business doing.
    if "://" in name and not re.fullmatch(
        r"(socket|rfc2217)://[^/?]+:\d+/?(\?.*)?|hwgrep://.+", name
    ):
        raise ValueError(
            f"{name!r:.80} must be socket://HOST:PORT, rfc2217://HOST:PORT or hwgrep://ID"
        )
    return name


def check_host(host: str) -> str:
    """Return `host`, or raise WrongKeyError unless it is a bare name or address."""
    if not re.fullmatch(r"[\w.-]+|\[[\da-fA-F:]+\]", host):
        raise WrongKeyError("host must be a name or an address alone; the port is tcp_port", "host")
    return host


def _framing(written: object) -> str:
    text = re.sub(r"[\s,/-]", "", str(written)).upper()
    if not re.fullmatch(r"[78][NEOMS][12]", text):
        raise ValueError(f'{written!r:.80} must give data bits, parity and stop bits, like "8N1"')
    return text


Port = Annotated[str, AfterValidator(_port)]
Host = Annotated[str, AfterValidator(check_host)]
Framing = Annotated[str, BeforeValidator(_framing)]
Baud = Annotated[int, Field(ge=50, le=12_000_000, description="Serial speed")]
FlowControl = Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"]


class LinkSettings(Settings):
    """How a serial line is set, and how long to wait."""

    baud: Baud = 9600
    framing: Framing = Field("8N1", description="Data bits, parity (N, E, O) and stop bits")
    flow_control: FlowControl = Field("none", description="Serial handshake")
    dtr: bool = Field(True, description="Level of the DTR line, which powers some cables")
    rts: bool = Field(True, description="Level of the RTS line, which powers some cables")
    timeout: Seconds = Field(3.0, description="Silence after which the instrument counts as lost")

    @property
    def address(self) -> str:
        raise NotImplementedError

    @property
    def serial_port(self) -> str | None:
        """The name that pyserial opens, or None for a VISA link."""
        return self.address


class PortSettings(LinkSettings):
    """The keys of an instrument on a serial port."""

    port: Port = Field(description="Serial port, such as COM3, or socket://HOST:PORT")

    @property
    def address(self) -> str:
        return self.port


class PortOrResourceSettings(LinkSettings):
    """The keys of an instrument on either a serial port or a VISA resource."""

    resource: str | None = Field(None, description="VISA resource name; or give `port`")
    port: Port | None = Field(None, description="Serial port, such as COM3; or give `resource`")

    @model_validator(mode="after")
    def _one_address(self) -> Self:
        if (self.port is None) == (self.resource is None):
            raise WrongKeyError(
                "give either resource (a VISA name) or port (a serial port)", "resource"
            )
        if self.resource is not None and not self.resource.isprintable():
            raise WrongKeyError("resource must be a VISA name on one line", "resource")
        return self

    @property
    def address(self) -> str:
        return self.port or self.resource or ""

    @property
    def serial_port(self) -> str | None:
        # PyVISA-py neither locks a serial port nor reads it in pieces, so pyserial gets those too.
        match = re.fullmatch(r"ASRL(.+?)(::INSTR)?", self.resource or "", re.IGNORECASE)
        if match is None:
            return self.port
        return f"COM{match[1]}" if match[1].isdigit() else match[1]
