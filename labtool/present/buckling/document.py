"""An evaluation as JSON. These keys are public: add to them, never rename them."""

from typing import Any

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import (
    AxialStiffness,
    Comparison,
    Deformation,
    Evaluation,
    Shear,
    Southwell,
)
from labtool.evaluation.curves import Fit, LeftOut, Source
from labtool.present.blocks import plain
from labtool.present.buckling.result import headline, name_of
from labtool.present.notices import message, sentence
from labtool.present.numbers import typewritten
from labtool.present.report import estimate_json
from labtool.present.theory import prediction_json

Document = dict[str, Any]


def _budget(estimate: Estimate | None) -> list[Document] | None:
    return None if estimate is None else [line.to_json() for line in estimate.budget]


def _critical_load(estimate: Estimate) -> Document:
    return {"P_e_G_N": estimate.value, "interval_N": estimate.interval}


def _fit(fit: Fit) -> Document:
    return {
        **_critical_load(fit.P_e_G),
        "reliable": fit.reliable,
        "window_N": list(fit.window),
        "textbook_P_e_G_N": fit.textbook and fit.textbook.P_e_G,
    }


def _southwell(result: Southwell) -> Document:
    return {
        **_critical_load(result.P_e_G),
        "reliable": result.reliable,
        "doubts": [typewritten(sentence(doubt)) for doubt in result.doubts],
        "source": str(result.source),
        **estimate_json("a", result.a, "_mm"),
        **estimate_json("k_c_G", result.k_c_G),
        **estimate_json("k_c_G_code_bow", result.k_c_G_code_bow),
        "acting_bow_mm": result.bow,
        "textbook_P_e_G_N": result.textbook_P_e_G,
        "point_by_point_P_e_G_N": result.point_by_point,
        "levels": [
            {"load_N": row.load, "P_e_G_N": row.P_e_G, "k_c_G": row.k_c_G} for row in result.levels
        ],
        "estimates": {
            **dict.fromkeys(map(str, Source)),
            **{str(source): _fit(fit) for source, fit in result.alone.items()},
            "plateau": result.plateau and _critical_load(result.plateau),
        },
        "budgets": {
            "P_e_G": _budget(result.P_e_G),
            "a": _budget(result.a),
            "k_c_G": _budget(result.k_c_G),
        },
    }


def _deformation(result: Deformation) -> Document:
    return {
        **estimate_json("k_c_G", result.k_c_G),
        "extrapolated": result.extrapolated,
        "reliable": result.reliable,
        "load_at_f_c_N": result.load_at_f_c,
        "stress_reached_percent": 100 * result.stress_reached,
        "budgets": {"k_c_G": _budget(result.k_c_G)},
        "levels": [
            {"load_N": row.load, "stress_MPa": row.stress, "k": row.k, "k_theory": row.k_theory}
            for row in result.levels
        ],
    }


def _shear(result: Shear) -> Document:
    return {
        **estimate_json("P_e", result.P_e, "_N"),
        **estimate_json("alpha", result.alpha, "_per_N"),
        **estimate_json("k_c", result.k_c),
        **estimate_json("F_k", result.F_k.times(100), "_percent"),
        **estimate_json("F_n", result.F_n.times(100), "_percent"),
        "reliable": result.reliable,
        "budgets": {"P_e": _budget(result.P_e)},
    }


def _axial_stiffness(result: AxialStiffness) -> Document:
    return {
        "EA_N": result.EA,
        "theory_EA_N": result.theory,
        "deviation_percent": result.deviation_percent,
    }


def _comparison(row: Comparison) -> Document:
    unit = "_N" if row.is_load else ""
    return {
        "quantity": row.quantity,
        "method": row.method,
        "model": str(name_of(row.model)),
        f"test{unit}": row.test.value,
        f"theory{unit}": row.theory,
        "deviation_percent": row.deviation_percent,
    }


def _verdict(result: Evaluation) -> Document:
    verdict = result.verdict
    said = (headline(result).text, *verdict.findings, *verdict.advice)
    return {
        "text": typewritten(" ".join(plain(text, message) for text in said)),
        "agrees_with": verdict.agreement and str(verdict.agreement),
        "more_precise": verdict.more_precise,
        **estimate_json("end_constant", verdict.end_constant),
        "load_needed_N": verdict.load_needed,
        "P_e_G_at_least_N": verdict.at_least,
    }


def _left_out(rows: LeftOut) -> Document:
    spans = [list(span) for span in rows.spans]
    return {"reason": rows.reason.code, "rows": rows.rows, "spans": spans}


def document(result: Evaluation) -> Document:
    """Return a buckling test's part of what `labtool evaluate --json` prints."""
    return {
        "southwell": result.southwell and _southwell(result.southwell),
        "deformation": result.deformation and _deformation(result.deformation),
        "shear": result.shear and _shear(result.shear),
        "axial_stiffness": result.axial_stiffness and _axial_stiffness(result.axial_stiffness),
        "theory": result.theory and prediction_json(result.theory),
        "comparison": [_comparison(row) for row in result.comparison],
        "verdict": _verdict(result),
        "failed": result.failed,
        "cycles": result.cycles,
        "cycle": result.cycle,
        "left_out": [_left_out(rows) for rows in result.left_out],
    }
