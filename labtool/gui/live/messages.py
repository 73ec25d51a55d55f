"""The words that the operator reads from across the room."""

import math

from labtool.acquisition.update import State
from labtool.gui.live.scales import Scale, clock
from labtool.gui.live.session import LiveSession
from labtool.gui.theme import Tone
from labtool.live.advice import Advice
from labtool.live.programme import Action, Guidance
from labtool.present.words import tr

Message = tuple[str, Tone]


def stress_tone(advice: Advice) -> Tone:
    """Return how urgent the stress in the specimen is."""
    if (advice.stress_share or 0.0) >= 1:
        return Tone.ALARM
    return Tone.WARNING if advice.stress_warning else Tone.PLAIN


def headline(session: LiveSession) -> Message:
    """Return the most urgent thing that the operator should know now."""
    update = session.update
    if session.stopping or update.state is State.FINISHING or update.ended:
        return "Saving the recording…", Tone.PLAIN
    if update.zeroing:
        return "Zeroing: keep still", Tone.PLAIN
    if update.state is State.STANDBY and not session.readings.rig.used_instruments:
        return "Type the first readings, with no load on", Tone.PLAIN
    if update.state is State.STANDBY and session.health.faults:
        return tr("A sensor does not work: do not load yet"), Tone.ALARM
    if update.state is State.STANDBY and session.awaits_zero:
        return tr("Not zeroed: take the load off, then press Zero"), Tone.WARNING
    if update.state is State.STANDBY:
        return f"Not recording yet: {'' if update.zeroed else 'zero, then '}press Start", Tone.PLAIN
    if update.unwritten_bytes:
        return "The disk takes no more: hold the load and free some space", Tone.ALARM
    if session.blind:
        return "No load reading: stop pumping", Tone.ALARM
    if session.fractured:
        return "The specimen has broken: press Stop", Tone.WARNING
    text, tone = _advice(session.advice, session) if session.advice else ("Recording", Tone.PLAIN)
    if tone is Tone.PLAIN and (faulty := list(session.health.faults)):
        return tr("Hold the load, and check {channel}", channel=faulty[0][:24]), Tone.WARNING
    return text, tone


def _advice(advice: Advice, session: LiveSession) -> Message:
    tone = stress_tone(advice)
    if tone is Tone.ALARM:
        return "Past its strength: it may break at any moment", tone
    if tone is Tone.WARNING:
        cause = "High stress" if advice.high_stress else "Stress rising fast"
        cure = "unload to keep it whole" if advice.high_stress else "slow down"
        cure = tr("enough data. Unload, then press Stop") if advice.enough_data else cure
        return f"{cause}: {cure}", tone
    if advice.enough_data and session.is_unloaded:
        return tr("Enough data, and unloaded: press Stop"), Tone.GOOD
    if advice.enough_data:
        return tr("Enough data: unload, then press Stop"), Tone.GOOD
    return "Recording: not enough data yet", Tone.PLAIN


def instruction(guidance: Guidance, load: Scale) -> Message:
    """Return what the load programme asks for."""
    stage = guidance.stage
    if guidance.action is Action.DONE:
        return "Programme complete", Tone.GOOD
    target = "failure" if stage.target is None else load.text(stage.target)
    if guidance.action is Action.HOLD:
        text = f"Hold {target} for {clock(math.ceil(guidance.hold_left))}"
    else:
        text = f"{'Load' if guidance.action is Action.LOAD else 'Unload'} to {target}"
        text += f" at {load.rate_text(stage.rate)}" if stage.rate else ""
    if guidance.correction:
        return f"{text}  –  {guidance.correction}", Tone.WARNING
    return text, Tone.PLAIN
