"""CERS 2.0 XML, in which agencies submit nonpoint emissions to EPA's Emissions Inventory System (EIS)."""

import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import groupby
from operator import itemgetter
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from inventory.engine.checks.parts import PM25_WITHIN_PM10
from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.errors import InputError, counted, listing, unknown
from inventory.exports.epa import agency
from inventory.exports.epa.controls import Control, ban_controls
from inventory.exports.files import written_whole
from inventory.exports.request import ExportRequest
from inventory.model.runs import Result
from inventory.notices import notify

_HEADER_NAMESPACE = "http://www.exchangenetwork.net/schema/header/2"
_CERS_NAMESPACE = "http://www.exchangenetwork.net/schema/cer/2"
_SUBMISSION_TYPES = {"qa": "QA", "production": "Production"}
_MATERIAL_CODES = {"2610030000": "567"}  # household waste is EIS's solid waste
_EPA_FACTOR, _OTHER_FACTOR = "8", "13"
_CITES_EPA = re.compile(r"(U\.?S\.? ?)?EPA\b|AP-42")
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_POUNDS_PER_TON = 2000


def write_cers(request: ExportRequest) -> None:
    """Write annual short tons per county and SCC. Details of the agency that are not given stay blank."""
    view, result = request.view, request.view.result
    submission = _SUBMISSION_TYPES.get(request.submission_type.strip().lower())
    if not submission:
        raise InputError(unknown("submission type", request.submission_type, _SUBMISSION_TYPES.values()))
    rows = agency.annual_rows(view, "CERS")
    codes = agency.county_codes(result, rows["region"].unique(), "EIS takes no others")
    _refuse_what_eis_rejects(rows)
    agency.note_inconsistencies(result, "CERS", rows)
    approaches = _control_approaches(result, rows, str(request.control_measure or "").strip())
    if lacking := sorted(set(rows["scc"]) - _MATERIAL_CODES.keys()):
        notify(
            f"The CERS file gives no material code for the SCCs {listing(lacking)}; EIS may ask for one.",
            code="no-material-code",
        )
    _check_details(
        submission,
        {
            "--author": request.author,
            "--organization": request.organization,
            "--user-id": request.user_id,
            "--program-system-code": request.program_system_code,
        },
    )
    with written_whole(request.path) as staging, staging.open("w", encoding="utf-8", newline="\n") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(f'<Document xmlns="{_HEADER_NAMESPACE}" id="_{uuid.uuid4().hex}">\n')
        file.write(_header(request.author, request.organization, submission))
        file.write(f'<Payload>\n<CERS xmlns="{_CERS_NAMESPACE}">\n')
        file.write(
            _fields(
                UserIdentifier=request.user_id or "",
                ProgramSystemCode=request.program_system_code or "",
                EmissionsYear=str(result.calculation.year),
                SubmittalComment=f"Run {result.label}, in short tons: {result.calculation.title}",
            )
        )
        file.writelines(_locations(view, rows, codes, approaches))
        file.write("</CERS>\n</Payload>\n</Document>\n")


def _check_details(submission: str, details: dict[str, str | None]) -> None:
    blank = listing(option for option, value in details.items() if not (value or "").strip())
    if blank and submission == "Production":
        raise InputError(f"a Production submission needs the agency's details; give {blank}")
    if blank:
        notify(
            f"The agency's details are blank in the CERS file. Before sending it to EIS, give {blank}.",
            code="agency-details-blank",
        )


def _refuse_what_eis_rejects(rows: pd.DataFrame) -> None:
    for fine, coarse in PM25_WITHIN_PM10:
        if places := agency.where_above(rows, [fine], coarse):
            raise InputError(
                f"EIS rejects {fine} above {coarse}, as it is in {places}; "
                "`inventory check` names the factors that cause it"
            )


def _control_approaches(result: Result, rows: pd.DataFrame, code: str) -> dict[tuple[str, str], str]:
    """The XML of each county and SCC under a ban. There is none without the ban's control measure code."""
    controls = ban_controls(result)
    banned = (
        rows[pd.MultiIndex.from_frame(rows[["region", "scc"]]).isin(list(controls))] if controls else rows[:0]
    )
    if code and banned.empty:
        notify(
            "No ban lowers the emissions in the CERS file, so --control-measure is not used.",
            code="control-unused",
        )
    if not code and len(banned):
        counties = counted(banned["region"].nunique(), "county", "counties")
        notify(
            f"A ban lowers the emissions of {counties}, and EIS asks for it to be reported as a control. "
            "The CERS file has none: give the ban's EIS control measure code with --control-measure.",
            code="control-missing",
        )
        return {}
    return {
        (str(region), str(scc)): _control_approach(controls[str(region), str(scc)], code, own.tolist())
        for (region, scc), own in banned.groupby(["region", "scc"], observed=True)["pollutant"]
    }


def _control_approach(control: Control, code: str, pollutants: Sequence[str]) -> str:
    """What is not burned emits nothing, so the capture and the reduction are 100%."""
    terms = _fields(
        ControlApproachDescription="Burn ban",
        PercentControlApproachCaptureEfficiency="100",
        PercentControlApproachEffectiveness=_number(100 * control.effectiveness, 6),
        PercentControlApproachPenetration=_number(100 * control.penetration, 6),
        ControlApproachComment="The throughput and the emissions are after this control.",
    )
    reductions = "".join(
        _element(
            "ControlPollutant", _fields(PollutantCode=each, PercentControlMeasuresReductionEfficiency="100")
        )
        for each in pollutants
    )
    measure = _element("ControlMeasure", _fields(ControlMeasureCode=code))
    return _element("ProcessControlApproach", terms + measure + reductions)


def _header(author: str | None, organization: str | None, submission: str) -> str:
    fields = _fields(
        AuthorName=author or "",
        OrganizationName=organization or "",
        DocumentTitle="EIS",
        CreationDateTime=datetime.now(UTC).isoformat(timespec="seconds"),
        DataFlowName="CERS_v2",
    )
    properties = "".join(
        _element("Property", _fields(PropertyName=name, PropertyValue=value))
        for name, value in (("SubmissionType", submission), ("DataCategory", "Nonpoint"))
    )
    return _element("Header", fields + properties)


def _locations(
    view: View,
    rows: pd.DataFrame,
    codes: dict[str, str],
    approaches: Mapping[tuple[str, str], str],
) -> Iterator[str]:
    result = view.result
    burned = burned_table(view.changed(by=("region", "scc"), unit=agency.UNIT)).frame
    tons_burned = dict(zip(zip(burned["region"], burned["scc"], strict=True), burned["burned"], strict=True))
    methods = _method_codes(result)
    columns = (rows[name].tolist() for name in ("region", "region_name", "scc", "pollutant", "emissions"))
    for (region, name), in_county in groupby(zip(*columns, strict=True), itemgetter(0, 1)):
        processes = []
        for scc, in_process in groupby(in_county, itemgetter(2)):
            tons = tons_burned[region, scc]
            emissions = "".join(
                _emissions(pollutant, emitted, tons, methods[scc, pollutant])
                for *_, pollutant, emitted in in_process
            )
            processes.append(_process(scc, approaches.get((region, scc), ""), tons, emissions))
        place = _fields(StateAndCountyFIPSCode=codes[region], LocationComment=name)
        yield _element("Location", place + "".join(processes))


def _process(scc: str, approach: str, tons_burned: float, emissions: str) -> str:
    period = _fields(
        ReportingPeriodTypeCode="A",
        CalculationParameterTypeCode="I",
        CalculationParameterValue=_number(tons_burned),
        CalculationParameterUnitofMeasure="TON",
        CalculationMaterialCode=_MATERIAL_CODES.get(scc),
    )
    return _element(
        "LocationEmissionsProcess",
        _fields(SourceClassificationCode=scc) + approach + _element("ReportingPeriod", period + emissions),
    )


def _emissions(pollutant: str, tons: float, tons_burned: float, method: str) -> str:
    """The factor is per ton of all that burned, so that it and the throughput give the emissions."""
    factor = (
        f"<EmissionFactor>{_number(tons * _POUNDS_PER_TON / tons_burned)}</EmissionFactor>\n"
        "<EmissionFactorNumeratorUnitofMeasureCode>LB</EmissionFactorNumeratorUnitofMeasureCode>\n"
        "<EmissionFactorDenominatorUnitofMeasureCode>TON</EmissionFactorDenominatorUnitofMeasureCode>\n"
        if tons_burned
        else ""
    )
    return _element(
        "ReportingPeriodEmissions",
        f"<PollutantCode>{pollutant}</PollutantCode>\n<TotalEmissions>{_number(tons)}</TotalEmissions>\n"
        f"<EmissionsUnitofMeasureCode>TON</EmissionsUnitofMeasureCode>\n{factor}"
        f"<EmissionCalculationMethodCode>{method}</EmissionCalculationMethodCode>\n",
    )


def _method_codes(result: Result) -> dict[tuple[str, str], str]:
    """By SCC and pollutant. The factor counts as EPA's only if every part of it is."""
    methods: dict[tuple[str, str], str] = {}
    for source in result.calculation.sources:
        for factor in source.factors:
            key = (source.scc, factor.pollutant)
            is_epa = _CITES_EPA.match(factor.citation) and not factor.inferred
            methods[key] = methods.get(key, _EPA_FACTOR) if is_epa else _OTHER_FACTOR
    return methods


def _element(name: str, children: str) -> str:
    return f"<{name}>\n{children}</{name}>\n"


def _fields(**texts: str | None) -> str:
    return "".join(
        f"<{name}>{escape(_NOT_XML.sub(' ', text).strip())}</{name}>\n"
        for name, text in texts.items()
        if text is not None
    )


def _number(value: float, figures: int = 12) -> str:
    """A plain decimal with no exponent, as EPA's own software writes."""
    return np.format_float_positional(value, figures, unique=False, fractional=False, trim="-")
