"""Every call into NI's `nidaqmx` package, which is optional and so imported late."""

import contextlib
import importlib
import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from drivers.arrays import np
from drivers.base import SIMULATED, Array, DriverError
from drivers.ni.settings import NiInput, NiSettings

_BUFFER_SECONDS = 60
_MOST_BUFFERED = 1 << 24  # samples of all inputs together
_OVERRUNS = (-200279, -200361, -200010)  # of this computer's buffer, and of the device's
_UNPLUGGED = "the device does not answer. Check its cable and its power"
_CAUSES = {
    -200220: "there is no such device. Check `physical_channel` against the names in NI MAX",
    -200170: "the device has no such input. Check `physical_channel`",
    -200431: "the module cannot measure this `circuit`",
    -200077: "the module does not offer one of the settings",
    -200081: "the device cannot sample so many inputs so fast. Lower `sample_rate`",
    -200284: "no samples arrive. Check the device's cable and its power",
    -50103: (
        "the device is in use. Close NI MAX's test panels and other measuring programs, and give "
        "all modules of one chassis to one instrument"
    ),
    **dict.fromkeys((-201003, -88705, -88709, -88710, -50405), _UNPLUGGED),
}
_TERMINALS = {"differential": "DIFF", "pseudo-differential": "PSEUDO_DIFF"}
_catching_warnings = threading.Lock()  # Python has one record of warnings for all threads


class Overrun(DriverError):
    """Samples were lost because they were not fetched in time."""


def imported(module: str) -> Any:
    """Import a module of the `nidaqmx` extra, or raise DriverError saying what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise DriverError(
            f"NI devices need labtool's optional extra nidaqmx ({error}). Install it into "
            'labtool\'s Python: python -m pip install "nidaqmx[grpc]==1.7.*"'
        ) from None


def _channel_with_deadlines(address: str, timeout: float) -> Any:
    """Return a gRPC channel whose calls end. NI's own would wait for ever on a silent server."""
    grpc = imported("grpc")

    class Deadline(grpc.UnaryUnaryClientInterceptor):  # type: ignore[misc,name-defined]
        def intercept_unary_unary(self, proceed: Any, call: Any, request: Any) -> Any:
            return proceed(call._replace(timeout=timeout), request)

    # A shared pool would make a new channel wait out the failures of the last.
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    return grpc.intercept_channel(grpc.insecure_channel(address, options), Deadline())


class Task:
    """One continuous NI-DAQmx task over all modules. Its numbers are volts and mV/V."""

    def __init__(self, settings: NiSettings, name: str) -> None:
        self._ni, self._settings, self._name = imported("nidaqmx"), settings, name
        self._address = f"{settings.host}:{settings.tcp_port}"
        self._channel: Any = None
        self._options: Any = None
        self._task: Any = None
        self.identity = ""
        self.sample_rate = math.nan  # as read back
        self.limits: list[tuple[float, float]] = []  # of each input, as read back
        self.doubts: list[str] = []

    def open(self, inputs: Mapping[int, NiInput]) -> None:
        """Set the inputs and the clock up, and read back what the hardware made of them."""
        with self._explained():
            self._create()
        channels = {}
        for number, setup in inputs.items():
            with self._explained(f"input {number} ({setup.physical_channel}): "):
                channels[number] = self._add(setup)
        # See `_add` for why an LVDT's numbers are a thousand times too small.
        self._scales = np.array([1e3 if s.circuit == "ac-lvdt" else 1.0 for s in inputs.values()])
        with self._explained(), self._noting_warnings():
            asked, constants = self._settings.sample_rate, self._ni.constants
            size = min(_BUFFER_SECONDS * max(asked, 2000), _MOST_BUFFERED / len(inputs))
            self._task.timing.cfg_samp_clk_timing(
                asked, sample_mode=constants.AcquisitionType.CONTINUOUS, samps_per_chan=int(size)
            )
            modules: dict[str, list[Any]] = {}
            for number, setup in inputs.items():
                modules.setdefault(setup.device, []).append(channels[number])
            self.identity = "; ".join(self._prepare(*module) for module in modules.items())
            self.sample_rate = float(self._task.timing.samp_clk_rate)
            self.limits = [
                (channel.ai_min * scale, channel.ai_max * scale)
                for channel, scale in zip(channels.values(), self._scales.tolist(), strict=True)
            ]
            readers = imported("nidaqmx.stream_readers")
            self._reader = readers.AnalogMultiChannelReader(self._task.in_stream)
            if not 0 < self.sample_rate < math.inf:
                raise DriverError(f"NI-DAQmx gives the sample rate as {self.sample_rate:g} Hz")
            self._task.start()

    def waiting(self) -> int:
        """Return how many samples of each input can be read at once."""
        with self._explained():
            return int(self._task.in_stream.avail_samp_per_chan)

    def read(self, count: int) -> Array:
        """Return (`count`, inputs) samples, or raise if they are not there."""
        samples = np.full((len(self._scales), count), np.nan)
        with self._explained():
            self._reader.read_many_sample(samples, count, timeout=0.5)
        return np.asarray(samples.T * self._scales)

    def close(self) -> None:
        """Release the hardware. Never raises."""
        for held in (self._task, self._channel):
            if held is not None:
                with contextlib.suppress(Exception):
                    held.close()
        self._task = self._channel = None

    def _create(self) -> None:
        if self._settings.host is not None:
            imported("nidaqmx._grpc_interpreter")
            self._channel = _channel_with_deadlines(self._address, self._settings.timeout)
            self._options = self._ni.GrpcSessionOptions(self._channel, "")
            # After a broken connection the server still has our task, which holds the hardware.
            self._ni.Task(self._name, grpc_options=self._options).close()
        self._task = self._ni.Task(self._name, grpc_options=self._options)

    def _add(self, setup: NiInput) -> Any:
        """Add a channel. Units and limits are always given, since NI's defaults mislead."""
        constants, channels = self._ni.constants, self._task.ai_channels
        if setup.circuit == "voltage":
            terminals = _TERMINALS.get(setup.terminals, setup.terminals.upper())
            return channels.add_ai_voltage_chan(
                setup.physical_channel,
                terminal_config=constants.TerminalConfiguration[terminals],
                min_val=-setup.span,
                max_val=setup.span,
                units=constants.VoltageUnits.VOLTS,
            )
        if setup.circuit == "ac-lvdt":
            # NI returns only lengths. At 1 mV/V/mm a metre is 1000 mV/V, so the ratio is recorded,
            # and the true sensitivity stays with the sensor, where it can be corrected later.
            return channels.add_ai_pos_lvdt_chan(
                setup.physical_channel,
                min_val=-setup.span / 1e3,
                max_val=setup.span / 1e3,
                units=constants.LengthUnits.METERS,
                sensitivity=1.0,
                sensitivity_units=constants.LVDTSensitivityUnits.MILLIVOLTS_PER_VOLT_PER_MILLIMETER,
                voltage_excit_source=constants.ExcitationSource.INTERNAL,
                voltage_excit_val=setup.excitation,
                voltage_excit_freq=setup.frequency,
                ac_excit_wire_mode=constants.ACExcitWireMode(setup.wires),
            )
        return channels.add_ai_bridge_chan(
            setup.physical_channel,
            min_val=-setup.span,
            max_val=setup.span,
            units=constants.BridgeUnits.MILLIVOLTS_PER_VOLT,
            bridge_config=constants.BridgeConfiguration[f"{setup.circuit.upper()}_BRIDGE"],
            voltage_excit_source=constants.ExcitationSource.INTERNAL,
            voltage_excit_val=setup.excitation,
            nominal_bridge_resistance=setup.resistance,
        )

    def _prepare(self, name: str, channels: list[Any]) -> str:
        """Hasten a module that cannot follow the clock, and return the module's identity."""
        device, fastest = imported("nidaqmx.system").Device(name, grpc_options=self._options), 0.0
        with contextlib.suppress(self._ni.DaqError):  # not every device tells
            fastest = device.ai_max_multi_chan_rate
        # Such a module repeats its last conversion with no error, and starts in its slowest mode.
        if 0 < fastest < self._settings.sample_rate:
            is_quick_enough = fastest >= self._settings.rate
            try:
                for channel in channels:
                    channel.ai_adc_timing_mode = self._ni.constants.ADCTimingMode.HIGH_SPEED
            except self._ni.DaqError:
                is_quick_enough = False
            if not is_quick_enough:
                self.doubts.append(
                    f"{name} converts at most {fastest:.3g} times a second, so its readings may "
                    "repeat and lag behind the others"
                )
        mark = SIMULATED if device.is_simulated else f"serial {device.serial_num:X}"
        return f"{device.product_type} as {name}, {mark}"

    @contextlib.contextmanager
    def _noting_warnings(self) -> Iterator[None]:
        """Keep NI's warnings, such as that inputs have no time to settle, for the event log."""
        with _catching_warnings, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", self._ni.DaqWarning)
            yield
        ours = (each for each in caught if each.category is self._ni.DaqWarning)
        self.doubts += (f"NI-DAQmx says: {_one_line(each.message)}" for each in ours)

    @contextlib.contextmanager
    def _explained(self, place: str = "") -> Iterator[None]:
        """Turn the library's errors into DriverErrors that say what to do."""
        errors = self._ni.errors
        try:
            yield
        except errors.DaqError as error:
            cause = _CAUSES.get(error.error_code)
            said = f"NI-DAQmx says: {_one_line(error)}"
            kind = Overrun if error.error_code in _OVERRUNS else DriverError
            raise kind(f"{place}{cause}. {said}" if cause else place + said) from None
        except errors.DaqNotFoundError:
            raise DriverError(
                "NI's driver is not on this computer. Install NI-DAQmx from ni.com/downloads, "
                "restart the computer, and see that NI MAX lists the device"
            ) from None
        except errors.DaqNotSupportedError:
            raise DriverError("NI's driver, NI-DAQmx, runs only on Windows and Linux") from None
        except errors.RpcError as error:
            raise DriverError(
                f"no answer from {self._address} ({_one_line(error.description)}). Check the "
                "network, and that NI's gRPC Device Server runs there. For a device that NI MAX "
                "lists on this computer, leave `host` out"
            ) from None
        except errors.Error as error:
            raise DriverError(f"{place}NI-DAQmx says: {_one_line(error)}") from None


def _one_line(message: object) -> str:
    return " ".join(str(message).split())[:600]
