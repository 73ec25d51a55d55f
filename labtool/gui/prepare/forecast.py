"""What to expect of a specimen on a rig, in words. No Qt."""

from dataclasses import dataclass

from labtool.acquisition.preflight import pre_test_warnings
from labtool.config.programme import Programme, Stage
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.evaluation.wording import count, force
from labtool.gui.forms.problems import in_form_words
from labtool.notices import Notice
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import Prediction, predict


@dataclass(frozen=True)
class Forecast:
    prediction: Prediction | None = None
    warnings: tuple[Notice, ...] = ()  # to be acknowledged before loading
    stages: tuple[Stage, ...] = ()
    programme_problem: str = ""

    def warning_texts(self) -> list[str]:
        return [in_form_words(notice.message) for notice in self.warnings]

    def assumptions(self) -> list[str]:
        notices = self.prediction.notices if self.prediction else ()
        return [in_form_words(notice.message) for notice in notices if notice not in self.warnings]

    def facts(self) -> list[tuple[str, str]]:
        if self.prediction is None:
            return []
        column = self.prediction.measured
        return [
            ("P_e, without shear", force(column.P_e, 4)),
            ("k_c^G", f"{column.k_c_G:.3f}"),
            ("y_max at the capacity", f"{abs(column.deflection(column.capacity)):.3g} mm"),
            ("Slenderness λ", f"{column.slenderness:.1f}"),
        ]

    def programme_summary(self) -> str:
        if not self.stages:
            return ""
        loads = [stage.target for stage in self.stages if stage.target is not None]
        reach = [force(max(loads))] if loads else []
        reach += ["failure"] if self.stages[-1].target is None else []
        return f"{count(len(self.stages), 'step')}, to {' and then to '.join(reach)}"


def forecast(rig: Rig | None, specimen: Specimen | None, programme: Programme | None) -> Forecast:
    if specimen is None:
        return Forecast(warnings=tuple(pre_test_warnings(rig, None)) if rig else ())
    prediction = predict(specimen) if specimen.test == "buckling" else None
    notices = prediction.notices if prediction else ()
    warnings = [*(pre_test_warnings(rig, specimen) if rig else ())]
    warnings += [n for n in notices if n.code.endswith("-governs") and n not in warnings]
    try:
        capacity = prediction.measured.capacity if prediction else None
        stages, problem = programme.stages(capacity) if programme else (), ""
    except LabtoolError as error:
        stages, problem = (), str(error)
    return Forecast(prediction, tuple(warnings), stages, problem)
