"""What an accredited lab states on a test report, after ISO/IEC 17025, 7.8.2.1."""

import contextlib
import datetime
from collections.abc import Sequence

from labtool.config.lab import Lab, ReportDetails
from labtool.kinds import KindOfTest
from labtool.present.blocks import Fact, Facts, Paragraph, Section, clipped
from labtool.present.numbers import date, fixed, temperature
from labtool.present.words import tr
from labtool.specimen.model import Specimen


def details_of(lab: Lab, specimens: Sequence[Specimen]) -> ReportDetails:
    """Return the lab's usual details, with those that the specimens state in their place."""
    each = [lab.report.under(specimen.report) for specimen in specimens] or [lab.report]
    joined = {
        key: clipped("; ".join(dict.fromkeys(filter(None, (getattr(d, key) for d in each)))), 600)
        for key in ReportDetails.model_fields
    }
    # Where each test has a number of its own, none of them is that of the whole.
    number = each[0].number if len({details.number for details in each}) == 1 else None
    return ReportDetails.model_construct(None, **joined).model_copy(update={"number": number})


def day_text(written: str | None) -> str:
    """Show a date that was typed with the year first as the language does, and others as typed."""
    with contextlib.suppress(ValueError):
        if written and len(written) == len("2030-12-31"):
            return date(datetime.date.fromisoformat(written))
    return written or ""


def climate_facts(specimens: Sequence[Specimen]) -> list[Fact]:
    """Return the temperature and the humidity during the tests, each as a range if it varies."""

    def span(shown: list[str]) -> str:
        if len(set(shown)) > 1:
            return tr("{low} to {high}", low=shown[0], high=shown[-1])
        return shown[0] if shown else tr("not stated")

    degrees = sorted(s.temperature for s in specimens if s.temperature is not None)
    shares = sorted(s.humidity for s in specimens if s.humidity is not None)
    return [
        (tr("Air temperature"), span([temperature(each) for each in degrees])),
        (tr("Relative humidity"), span([fixed(each, 0, "%") for each in shares])),
    ]


def issuing_section(lab: Lab, details: ReportDetails, kinds: Sequence[KindOfTest]) -> Section:
    """Return the statements of a report. What is not known is a line to write on."""
    place = details.place or ", ".join(filter(None, (lab.name, *lab.address.splitlines())))
    method = tr(
        "{tests:labels}, evaluated as this report sets out.", tests=[k.title for k in kinds]
    )
    rows: list[Fact] = [
        (tr("Customer"), details.customer),
        (tr("Place of the test"), place),
        (tr("Method"), details.method or method),
        (tr("Deviations from it"), details.deviations),
        (tr("Sampling"), details.sampling),
        (tr("Received"), day_text(details.received)),
        (tr("Condition on receipt"), details.condition),
        (tr("Results from others"), details.from_others),
        (tr("Authorised by"), details.authorised_by),
        (tr("Issued"), day_text(details.issued)),
    ]
    facts = Facts([(name, text or None) for name, text in rows], columns=2)
    scope = tr("The results relate only to the items tested.")
    return Section("issuing", tr("About this report"), [facts, Paragraph(scope)])
