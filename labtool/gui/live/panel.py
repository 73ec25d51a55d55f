"""The column of read-outs."""

import math

from PySide6.QtWidgets import QWidget

from labtool.gui.forms.layout import FLUSH, vbox
from labtool.gui.live.charts import response_of
from labtool.gui.live.messages import stress_tone
from labtool.gui.live.readouts import Bar, Readout
from labtool.gui.live.scales import NO_VALUE, Scale
from labtool.gui.live.session import LiveSession
from labtool.gui.theme import Tone
from labtool.live.advice import STRESS_WARNING, Advice
from labtool.measurements import Role
from labtool.present.words import interval
from labtool.units import Kind


class ReadoutPanel(QWidget):
    """The load, the deflection and the running estimate, in large figures."""

    def __init__(self, session: LiveSession, load: Scale) -> None:
        super().__init__()
        self._session, self._load = session, load
        self._role, self._response = response_of(session)
        self.load = Readout("Load P")
        self.response = Readout(self._response.name)
        self.estimate = Readout("P_e^G so far")
        self.load_share = Readout("Load / P_e^G", Bar())
        self.stress = Readout("Outer-fibre stress / f_c", Bar(STRESS_WARNING))
        self.peak = Readout("Peak load")
        layout = vbox((self.load, 6), (self.response, 6), on=self, margins=FLUSH)
        buckling = [self.estimate, self.load_share, self.stress]
        for readout in buckling if session.column else [self.peak]:
            layout.addWidget(readout, 5)
        if not session.column:
            layout.addStretch(8)

    def refresh(self) -> None:
        session, readings = self._session, self._session.readings
        latest, rate = readings.latest[None], readings.present.load_rate
        self.load.say(
            self._load.text(readings.value(Role.LOAD, latest)[0]),
            "" if rate is None else self._load.rate_text(rate),
        )
        self.response.say(self._response.text(readings.value(self._role, latest)[0]))
        self.peak.say(self._load.text(session.update.peak_load or math.nan))
        if session.advice:
            self._show_advice(session.advice)

    def _show_advice(self, advice: Advice) -> None:
        tone = Tone.GOOD if advice.enough_data else Tone.PLAIN if advice.reliable else Tone.QUIET
        if self._session.estimate_problem:
            self.estimate.say(NO_VALUE, "estimate failed", Tone.WARNING)
        elif advice.P_e_G is None:
            self.estimate.say(NO_VALUE, "load further", Tone.QUIET)
        else:
            self.estimate.say(*interval(advice.P_e_G, Kind.FORCE), tone)
        self.load_share.say_share(advice.load_share)
        self.load_share.detail.setText("" if advice.P_e_G else "of theory")
        self.stress.say_share(advice.stress_share, stress_tone(advice))
