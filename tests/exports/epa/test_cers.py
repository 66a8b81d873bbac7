import pytest
from lxml import etree

from inventory.errors import InputError
from inventory.notices import collect_notices
from tests.small_runs import AWKWARD_NAMES, ban, half_covered_run, small_run

CER = "{http://www.exchangenetwork.net/schema/cer/2}"
HEADER = "{http://www.exchangenetwork.net/schema/header/2}"
AGENCY = {
    "author": "Air desk",
    "organization": "Air & Water",
    "user_id": "desk1",
    "program_system_code": "TEST",
}


class LocalSignatureSchema(etree.Resolver):
    def __init__(self, folder):
        self.folder = folder

    def resolve(self, url, _, context):
        if url.endswith("xmldsig-core-schema.xsd"):
            return self.resolve_filename(str(self.folder / "xmldsig-core-schema.xsd"), context)
        return self.resolve_string("", context) if url.startswith("http") else None


@pytest.fixture(scope="module")
def validate(shared):
    folder = shared / "formats" / "cers-2.0-xsd"
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(LocalSignatureSchema(folder / "header"))
    header = etree.XMLSchema(etree.parse(folder / "header" / "header_v2.0.xsd", parser))
    payload = etree.XMLSchema(etree.parse(folder / "CERS" / "2" / "index.xsd", parser))

    def validate(document):
        header.assertValid(document)
        payload.assertValid(document.find(f"{HEADER}Payload/{CER}CERS"))

    return validate


@pytest.fixture
def export(tmp_path):
    def export(run, **options):
        run.export(tmp_path / "out.xml", **options)
        return etree.parse(tmp_path / "out.xml").getroot()

    return export


def texts(element, name):
    return [found.text or "" for found in element.iter(f"{{*}}{name}")]


def tons(document):
    return {
        (texts(place, "StateAndCountyFIPSCode")[0], texts(row, "PollutantCode")[0]): float(
            texts(row, "TotalEmissions")[0]
        )
        for place in document.iter(f"{CER}Location")
        for row in place.iter(f"{CER}ReportingPeriodEmissions")
    }


def test_georgia_is_valid_and_has_the_methods_total(georgia, export, validate):
    document = export(georgia, **AGENCY)
    validate(document)
    carbon_monoxide = [value for (_, code), value in tons(document).items() if code == "CO"]
    # 2,382,036 rural people, of whom 24% burn 0.420 tons each, at 85 lb/ton.
    assert sum(carbon_monoxide) == pytest.approx(2_382_036 * 0.24 * 0.420 * 85 / 2000, rel=2e-3)
    assert len(carbon_monoxide) == 159
    assert set(texts(document, "EmissionCalculationMethodCode")) == {"8"}


def test_the_validator_notices_a_missing_element(project, export, validate):
    document = export(small_run(project))
    code = next(document.iter(f"{CER}PollutantCode"))
    code.getparent().remove(code)
    with pytest.raises(etree.DocumentInvalid, match="PollutantCode"):
        validate(document)


def test_throughput_times_factor_gives_the_emissions_after_measures(project, export):
    document = export(small_run(project, unit="t", factors={"CO": 80}, measures=[ban("13001")]))
    assert tons(document) == pytest.approx({("01001", "CO"): 20, ("13001", "CO"): 15})
    assert texts(document, "CalculationParameterValue") == ["500", "375"]
    period = next(document.iter(f"{CER}ReportingPeriod"))
    assert {etree.QName(leaf).localname: leaf.text for leaf in period.iter() if len(leaf) == 0} == {
        "ReportingPeriodTypeCode": "A",
        "CalculationParameterTypeCode": "I",
        "CalculationParameterValue": "500",
        "CalculationParameterUnitofMeasure": "TON",
        "CalculationMaterialCode": "567",
        "PollutantCode": "CO",
        "TotalEmissions": "20",
        "EmissionsUnitofMeasureCode": "TON",
        "EmissionFactor": "80",
        "EmissionFactorNumeratorUnitofMeasureCode": "LB",
        "EmissionFactorDenominatorUnitofMeasureCode": "TON",
        "EmissionCalculationMethodCode": "13",
    }


def test_a_county_has_one_process_per_scc(project, export, validate):
    sources = {"barrels": {}, "leaves": {"scc": "2610000100"}, "piles": {}}
    document = export(small_run(project, factors={"CO": 80}, sources=sources), regions=("01001",))
    validate(document)
    assert texts(document, "StateAndCountyFIPSCode") == ["01001"]
    assert texts(document, "SourceClassificationCode") == ["2610000100", "2610030000"]
    assert texts(document, "TotalEmissions") == ["20", "40"]
    assert texts(document, "CalculationMaterialCode") == ["567"]


def test_the_header_has_the_agency_and_the_run(project, export):
    document = export(small_run(project), **AGENCY, submission_type="production")
    for name, expected in {
        "AuthorName": ["Air desk"],
        "OrganizationName": ["Air & Water"],
        "UserIdentifier": ["desk1"],
        "ProgramSystemCode": ["TEST"],
        "DocumentTitle": ["EIS"],
        "DataFlowName": ["CERS_v2"],
        "EmissionsYear": ["2017"],
        "PropertyValue": ["Production", "Nonpoint"],
    }.items():
        assert texts(document, name) == expected
    assert "small@1" in texts(document, "SubmittalComment")[0]


def test_details_that_are_not_given_stay_blank_in_qa_and_stop_production(project, export, validate):
    run = small_run(project)
    with collect_notices() as notices:
        document = export(run, author="Air desk")
    validate(document)
    assert texts(document, "OrganizationName") == texts(document, "ProgramSystemCode") == [""]
    assert any("give --organization, --user-id, --program-system-code" in notice for notice in notices)
    with pytest.raises(InputError, match=r"Production .* --author"):
        export(run, submission_type="Production")
    with pytest.raises(InputError, match="choose from QA, Production"):
        export(run, submission_type="final")


def test_users_text_stays_text(project, export, validate):
    run = small_run(
        project, people={"01001": 1, "01003": 2, "01005": 3}, names=AWKWARD_NAMES, title="]]>\x01ñ"
    )
    document = export(run, **AGENCY | {"author": "</AuthorName>"})
    validate(document)
    assert texts(document, "LocationComment") == AWKWARD_NAMES
    assert texts(document, "AuthorName") == ["</AuthorName>"]
    assert texts(document, "SubmittalComment")[0].endswith("]]> ñ")


def test_unknown_emissions_and_parts_of_pm_are_left_out(project, export):
    assert tons(export(half_covered_run(project))) == pytest.approx(
        {("01001", "CO"): 5, ("13001", "CO"): 45, ("13001", "71432"): 0.75}
    )
    assert set(texts(export(small_run(project, factors={"CO": 80, "EC": 1})), "PollutantCode")) == {"CO"}


def test_a_county_that_burns_nothing_reports_zero_and_no_factor(project, export):
    document = export(
        small_run(project, people={"01001": 0, "13001": 5}), regions=("01001",), pollutants=("CO",)
    )
    assert (texts(document, "TotalEmissions"), texts(document, "EmissionFactor")) == (["0"], [])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"factors": {"PM25-PRI": 41, "PM10-PRI": 40}},
            "EIS rejects PM25-PRI above PM10-PRI, as it is in 01001",
        ),
        ({"factors": {"PM25-FIL": 41, "PM10-FIL": 40}}, "EIS rejects PM25-FIL above PM10-FIL"),
        ({"people": {"FS204": 1}}, "not five-digit US county codes: FS204"),
        ({"source": {"scc": None}}, "CERS needs an SCC"),
    ],
)
def test_what_eis_would_reject_is_refused(project, export, tmp_path, changes, reason):
    with pytest.raises(InputError, match=reason):
        export(small_run(project, **changes))
    assert not (tmp_path / "out.xml").exists()


def controls(document):
    names = ("PercentControlApproachEffectiveness", "PercentControlApproachPenetration")
    return {
        (texts(place, "StateAndCountyFIPSCode")[0], texts(process, "SourceClassificationCode")[0]): tuple(
            float(texts(process, name)[0]) for name in names
        )
        for place in document.iter(f"{CER}Location")
        for process in place.iter(f"{CER}LocationEmissionsProcess")
        if texts(process, "ProcessControlApproach")
    }


def test_a_ban_is_a_control_approach_of_the_counties_and_sccs_that_it_covers(project, export, validate):
    measures = [
        ban("01001", compliance="80 %", coverage="50 %"),
        ban("13001", months=[5, 6, 7, 8, 9], sources=["leaves"]),
        {"kind": "collection", "share": "10 %"},
    ]
    sources = {"barrels": {}, "leaves": {"scc": "2610000100"}}
    run = small_run(project, factors={"CO": 80, "NOX": 6}, sources=sources, measures=measures)
    with collect_notices() as notices:
        document = export(run, control_measure="<1>")
    validate(document)
    assert controls(document) == {
        ("01001", "2610000100"): (80, 50),
        ("01001", "2610030000"): (80, 50),
        ("13001", "2610000100"): (75, pytest.approx(100 * 153 / 365, rel=1e-5)),
    }
    approach = next(document.iter(f"{CER}ProcessControlApproach"))
    assert (texts(approach, "ControlMeasureCode"), texts(approach, "PollutantCode")) == (
        ["<1>"],
        ["CO", "NOX"],
    )
    assert not any("control" in notice for notice in notices)
    assert any("no material code for the SCCs 2610000100;" in notice for notice in notices)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, "A ban lowers the emissions of 1 county"),
        ({"regions": ("01001",)}, None),
        ({"regions": ("01001",), "control_measure": "1"}, "--control-measure is not used"),
    ],
)
def test_a_ban_without_a_code_or_a_code_without_a_ban_is_a_warning(project, export, options, warning):
    run = small_run(project, measures=[ban("13001")])
    with collect_notices() as notices:
        assert controls(export(run, **options)) == {}
    assert [warning in notice for notice in notices if "control" in notice] == ([True] if warning else [])


def test_numbers_are_plain_decimals(project, export):
    document = export(small_run(project, people={"01001": 4}, factors={"1746016": 1.5e-9}))
    assert texts(document, "TotalEmissions") == ["0.0000000000015"]  # 2 tons × 1.5e-9 lb/ton ÷ 2,000
    assert texts(document, "EmissionFactor") == ["0.0000000015"]
