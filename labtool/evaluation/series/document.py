"""A series as JSON. These keys are public: add to them, never rename them."""

from typing import Any

from labtool.estimate import Estimate
from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.evaluate import Series, SeriesReport
from labtool.evaluation.series.groups import QUANTITIES, Group, values_of
from labtool.evaluation.series.methods import Methods, Record
from labtool.evaluation.series.statistics import Summary
from labtool.version import __version__

Document = dict[str, Any]


def summary_json(summary: Summary, suffix: str) -> Document:
    return {
        "count": summary.count,
        f"mean{suffix}": summary.mean,
        f"standard_deviation{suffix}": summary.deviation,
        "coefficient_of_variation_percent": summary.variation_percent,
        f"min{suffix}": summary.least,
        f"max{suffix}": summary.greatest,
        f"characteristic{suffix}": summary.characteristic,
    }


def _group(group: Group) -> Document:
    return {
        "name": group.name,
        "part_of": group.part_of,
        "count": len(group.entries),
        "mixed_sizes": group.mixed,
        **{q.key: summary_json(summary, q.suffix) for q, summary in group.summaries.items()},
    }


def _estimate(name: str, estimate: Estimate | None, unit: str = "") -> Document:
    interval = estimate and estimate.interval
    return {f"{name}{unit}": estimate and estimate.value, f"{name}_interval{unit}": interval}


def _fit(fit: CurveFit) -> Document:
    return {
        "name": fit.name,
        "count": len(fit.points),
        "long_columns": fit.long_columns,
        **_estimate("end_constant", fit.end_constant),
        **_estimate("end_constant_net_of_shear", fit.net_of_shear),
        **_estimate("effective_length_factor", fit.length_factor),
        "stated_end_constant": fit.stated_C,
        "limit_slenderness": fit.limit_slenderness,
        "ranking": [
            {"model": r.model, "misfit_percent": 100 * r.misfit, "bias_percent": 100 * r.bias}
            for r in fit.ranking
        ],
    }


def _record(record: Record) -> Document:
    return {
        "deviation_percent": record.bias,
        "scatter_percent": record.scatter,
        "half_width_percent": record.half_width,
    }


def _methods(methods: Methods) -> Document:
    return {
        "count": len(methods.pairs),
        **_estimate("difference", methods.difference, "_percent"),
        "southwell": _record(methods.southwell),
        "deformation": _record(methods.deformation),
    }


def specimen_documents(series: Series) -> list[Document]:
    """Flat, and all with the same keys, so that they are also the rows of a table."""
    groups = {id(e): g.name for g in series.groups if not g.part_of for e in g.entries}
    fitted = {id(point.entry): (fit, point) for fit in series.fits for point in fit.points}
    present = {quantity for entry in series.entries for quantity in values_of(entry)}

    def document(entry: Entry) -> Document:
        fit, point = fitted.get(id(entry), (None, None))
        mu, values = fit and fit.length_factor, values_of(entry)
        return {
            "id": entry.id,
            "group": groups[id(entry)],
            "file": entry.source,
            "test": entry.test,
            "simulated": entry.simulated,
            "failed": entry.failed if entry.test == "buckling" else None,
            "length_mm": entry.length,
            "area_mm2": entry.area,
            "slenderness": entry.slenderness,
            **{q.key + q.suffix: values.get(q) for q in QUANTITIES if q in present},
            "k_c_G_theory": entry.k_theory,
            "end_constant": point and point.end_constant,
            "effective_length_mm": mu and entry.length and mu.value * entry.length,
        }

    return [document(entry) for entry in series.entries]


def report_json(report: SeriesReport) -> Document:
    series = report.series
    return {
        "name": report.name,
        "count": len(series.entries),
        "simulated": series.simulated,
        "conclusions": [": ".join(conclusion) for conclusion in series.conclusions()],
        "groups": [_group(group) for group in series.groups],
        "curves": [_fit(fit) for fit in series.fits],
        "methods": series.methods and _methods(series.methods),
        "specimens": [
            {**document, "warnings": [notice.to_json() for notice in entry.warnings]}
            for document, entry in zip(specimen_documents(series), series.entries, strict=True)
        ],
        "warnings": [notice.to_json() for notice in series.warnings],
        "preparation": [notice.to_json() for notice in report.preparation],
        "sha256": dict(report.checksums),
        "software_version": __version__,
    }
