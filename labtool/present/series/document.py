"""A series as JSON and as tables. These keys are public: add to them, never rename them."""

from collections.abc import Sequence
from typing import Any

from labtool.evaluation.series.against_theory import Siding
from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.evaluate import Series, SeriesReport
from labtool.evaluation.series.groups import Group, Name
from labtool.evaluation.series.methods import MethodRecord, Methods
from labtool.evaluation.series.quantities import K_DEFORMATION, K_SOUTHWELL, P_E_G, ColumnResult
from labtool.evaluation.series.shear import PooledShear
from labtool.evaluation.series.statistics import Summary
from labtool.present.language import ENGLISH, using
from labtool.present.notices import notice_json
from labtool.present.numbers import typewritten
from labtool.present.report import estimate_json
from labtool.present.series.findings import conclusions, verdict_of
from labtool.present.series.plots import name_of
from labtool.version import __version__

Document = dict[str, Any]


def _name(name: Name | None) -> str | None:
    return name if name is None or isinstance(name, str) else typewritten(name_of(name))


def _summary(summary: Summary, suffix: str) -> Document:
    return {
        "count": summary.count,
        f"mean{suffix}": summary.mean,
        f"standard_deviation{suffix}": summary.deviation,
        "coefficient_of_variation_percent": summary.variation_percent,
        f"min{suffix}": summary.least,
        f"max{suffix}": summary.greatest,
        f"characteristic{suffix}": summary.characteristic,
    }


def _siding(found: Siding) -> Document:
    return {
        "count": found.count,
        "sides_with": verdict_of(found),
        "nearer": "P_e_G" if found.is_nearer_with_shear else "P_e",
        **estimate_json("test_over_P_e_G", found.with_shear),
        **estimate_json("test_over_P_e", found.without_shear),
    }


def _group(group: Group) -> Document:
    return {
        "name": _name(group.name),
        "part_of": _name(group.part_of),
        "count": len(group.entries),
        "mixed_sizes": group.mixed,
        "shear": _shear(shear) if (shear := group.shear) else None,
        **{q.key: _summary(summary, q.suffix) for q, summary in group.summaries.items()},
        "theory": group.siding and _siding(group.siding),
    }


def _shear(shear: PooledShear) -> Document:
    return {
        "count": shear.count,
        **estimate_json("alpha", shear.alpha, "_per_N"),
        **estimate_json("F_k", shear.F_k.times(100), "_percent"),
        **estimate_json("F_n", shear.F_n.times(100), "_percent"),
        "theory_alpha_per_N": shear.theory_alpha,
        "theory_F_k_percent": 100 * shear.theory_F_k,
        "reliable": shear.reliable,
    }


def _fit(fit: CurveFit) -> Document:
    return {
        "name": _name(fit.name),
        "count": len(fit.points),
        "long_columns": fit.long_columns,
        **estimate_json("end_constant", fit.end_constant),
        **estimate_json("end_constant_net_of_shear", fit.net_of_shear),
        **estimate_json("effective_length_factor", fit.length_factor),
        "stated_end_constant": fit.stated_C,
        "limit_slenderness": fit.limit_slenderness,
        "ranking": [
            {"model": r.model, "misfit_percent": 100 * r.misfit, "bias_percent": 100 * r.bias}
            for r in fit.ranking
        ],
    }


def _record(record: MethodRecord) -> Document:
    return {
        "deviation_percent": record.bias,
        "scatter_percent": record.scatter,
        "half_width_percent": record.half_width,
    }


def _methods(methods: Methods) -> Document:
    return {
        "count": len(methods.pairs),
        **estimate_json("difference", methods.difference, "_percent"),
        "southwell": _record(methods.southwell),
        "deformation": _record(methods.deformation),
    }


def _against_theory(entry: Entry) -> Document:
    column = entry.column

    def deviation(quantity: ColumnResult, theory: float | None) -> float | None:
        test = entry.results.get(quantity)
        return 100 * (test.value / theory - 1) if test and theory else None

    P_e_G, P_e = (column.P_e_G, column.P_e) if column else (None, None)
    return {
        "P_e_G_N": entry.values.get(P_E_G),
        "buckling_slenderness": column and column.slenderness,
        "P_e_G_theory_N": P_e_G,
        "P_e_theory_N": P_e,
        "k_c_theory": column and column.k_c,
        "deviation_from_P_e_G_percent": deviation(P_E_G, P_e_G),
        "deviation_from_P_e_percent": deviation(P_E_G, P_e),
        "k_c_G_southwell_deviation_percent": deviation(K_SOUTHWELL, entry.k_theory),
        "k_c_G_deformation_deviation_percent": deviation(K_DEFORMATION, entry.k_theory),
    }


def _specimens(series: Series) -> list[Document]:
    """Return the specimens, all with the same keys, so that they also make a table."""
    groups = {id(e): _name(g.name) for g in series.groups if not g.part_of for e in g.entries}
    fitted = {id(point.entry): (fit, point) for fit in series.fits for point in fit.points}
    quantities = series.quantities
    estimated = [q for q in quantities if any(q in entry.results for entry in series.entries)]
    has_columns = any(entry.specimen and entry.kind.is_column for entry in series.entries)
    headings = dict.fromkeys(heading for entry in series.entries for heading in entry.own)

    def document(entry: Entry) -> Document:
        fit, point = fitted.get(id(entry), (None, None))
        mu = fit and fit.length_factor
        return {
            "id": entry.id,
            "group": groups[id(entry)],
            "file": entry.source,
            "test": entry.kind.name,
            "simulated": entry.simulated,
            "failed": entry.failed if entry.kind.is_column else None,
            "length_mm": entry.length,
            "area_mm2": entry.area,
            "slenderness": entry.slenderness,
            **{q.key + q.suffix: entry.values.get(q) for q in quantities},
            "k_c_G_theory": entry.k_theory,
            "end_constant": point and point.end_constant,
            "effective_length_mm": mu and entry.length and mu.value * entry.length,
            **{
                f"{q.key}_{end}{q.suffix}": getattr(entry.results.get(q), end, None)
                for q in estimated
                for end in ("low", "high")
            },
            **(_against_theory(entry) if has_columns else {}),
            "moisture_percent": entry.moisture,
            "density_kg_per_m3": entry.density,
            "temperature_C": entry.specimen and entry.specimen.temperature,
            "humidity_percent": entry.specimen and entry.specimen.humidity,
            "saved_choices": entry.reviewed,
            "own": {heading: entry.own.get(heading) for heading in headings},
        }

    return [document(entry) for entry in series.entries]


@using(ENGLISH)
def tables(series: Series) -> dict[str, list[Sequence[Any]]]:
    """Return the rows of the groups' and of the specimens' table, each under its header."""
    header = (
        "group", "part_of", "simulated", "quantity", "count", "mean", "standard_deviation",
        "coefficient_of_variation_percent", "min", "max", "characteristic",
    )  # fmt: skip
    groups = [
        [
            _name(g.name),
            _name(g.part_of),
            series.simulated,
            q.key + q.suffix,
            *_summary(s, "").values(),
        ]
        for g in series.groups
        for q, s in g.summaries.items()
    ]
    specimens = _specimens(series)
    for row in specimens:
        row |= {f"own: {key}" if key in row else key: cell for key, cell in row.pop("own").items()}
    return {
        "Groups": [header, *groups],
        "Specimens": [list(specimens[0]), *(list(row.values()) for row in specimens)],
    }


@using(ENGLISH)
def series_json(report: SeriesReport) -> Document:
    """Return what `labtool series --json` prints."""
    series = report.series
    return {
        "name": report.name,
        "count": len(series.entries),
        "simulated": series.simulated,
        "conclusions": [typewritten(": ".join(found)) for found in conclusions(series)],
        "groups": [_group(group) for group in series.groups],
        "curves": [_fit(fit) for fit in series.fits],
        "methods": series.methods and _methods(series.methods),
        "specimens": [
            {**document, "warnings": [notice_json(notice) for notice in entry.warnings]}
            for document, entry in zip(_specimens(series), series.entries, strict=True)
        ],
        "untested": list(report.untested),
        "unlisted": list(report.unlisted),
        "warnings": [notice_json(notice) for notice in series.warnings],
        "preparation": [notice_json(notice) for notice in report.preparation],
        "sha256": dict(report.checksums),
        "software_version": __version__,
    }
