"""A driver and its emulator as another package wrote them for the release. Never adapt them."""

from pydantic import Field

from drivers.base import DriverError
from drivers.emulators.base import Emulator
from drivers.keys import Seconds
from drivers.linked import check_inputs
from drivers.links.link import shown
from drivers.links.settings import PortSettings
from drivers.polled import PolledDriver


class ScaleSettings(PortSettings):
    interval: Seconds = Field(0.02, description="From one request to the next")


class Scale(PolledDriver):
    settings_model = ScaleSettings
    advice = "Switch the scale on"

    def __init__(self, settings, inputs):
        check_inputs(inputs, [1], "it has only input 1")
        super().__init__(settings, inputs, settings.interval)

    def raw_unit(self, input_number):
        return "kN"

    def start(self, deadline):
        self.get_in_step()
        self.first_rows(deadline)
        return "Outside scale"

    def poll(self):
        self.link.drain()
        self.link.write(b"WEIGH\n")
        reply = self.link.line(self.reply_deadline())
        if reply == b"OFF":
            raise DriverError("the scale has been switched off")
        if not reply.startswith(b"W "):
            self.journal.note("instrument-error", f"{shown(reply)} is no reading")
            return None
        return [float(reply[2:])]


class ScaleEmulator(Emulator):
    def obey(self, command):
        return b"W %.3f\r\n" % self.measure_now()[0] if command == "WEIGH" else b"?\r\n"
