import calendar
import csv
import re
from dataclasses import replace

import pandas as pd
import pytest

from inventory import Run
from inventory.api.repository import Repository, RunState
from inventory.errors import InputError
from inventory.notices import collect_notices
from tests.small_runs import AWKWARD_NAMES, ban, half_covered_run, small_run

MONTHS = [f"{month.lower()}_value" for month in calendar.month_abbr[1:]]


class Written:
    """An FF10 file, read with the standard library alone."""

    def __init__(self, path, notices):
        self.data = path.read_bytes()
        self.lines = self.data.decode("ascii").splitlines()
        self.comments = [line for line in self.lines if line.startswith("#")]
        self.header, *self.records = [line for line in self.lines if not line.startswith("#")]
        self.rows = list(csv.DictReader([self.header, *self.records]))
        self.tons = {(row["region_cd"], row["poll"]): float(row["ann_value"]) for row in self.rows}
        self.notices = " ".join(notices)


@pytest.fixture
def export(tmp_path):
    def export(run, **options):
        with collect_notices() as notices:
            run = run if isinstance(run, Run) else Run(RunState(Repository(), run))
            run.export(tmp_path / "out.csv", format="ff10", **options)
        return Written(tmp_path / "out.csv", notices)

    return export


def test_every_pollutant_is_in_short_tons_whatever_the_runs_unit(project, export):
    written = export(small_run(project, unit="kg", factors={"CO": 80, "benzene": 2}))
    assert written.tons == pytest.approx(
        {("01001", "CO"): 20, ("01001", "71432"): 0.5, ("13001", "CO"): 60, ("13001", "71432"): 1.5}
    )


def test_the_header_names_the_format_the_run_and_the_units(project, export):
    written = export(small_run(project))
    assert written.lines[:3] == ["#FORMAT=FF10_NONPOINT", "#COUNTRY=US", "#YEAR=2017"]
    assert any("small@1" in line for line in written.comments)
    assert any("short tons" in line for line in written.comments)
    assert written.records[0].startswith('"US","01001",,,,"2610030000",,"PM25-PRI",7.5,')
    assert written.rows[0]["data_set_id"] == "small@1"


def test_the_columns_are_those_that_smoke_reads(project, export, shared):
    described = re.search(r"country_cd,\S+", (shared / "formats" / "README.md").read_text(encoding="utf-8"))
    assert export(small_run(project)).header == described[0]


def test_values_are_after_controls_and_months_sum_to_the_year(project, export):
    run = small_run(
        project,
        factors={"CO": 80},
        source={"monthly": [0.5, 0.25, 0.25, *[0] * 9]},
        measures=[ban("13001", months=[1])],
    )
    free, banned = export(run).rows
    assert [float(free[month]) for month in MONTHS] == pytest.approx([10, 5, 5, *[0] * 9])
    assert [float(banned[month]) for month in MONTHS] == pytest.approx([7.5, 15, 15, *[0] * 9])
    assert (float(banned["ann_value"]), banned["ann_pct_red"]) == (pytest.approx(37.5), "")


def test_filters_by_region_and_pollutant(project, export):
    written = export(small_run(project), regions=("13001",), pollutants=("benzene",))
    assert written.tons == {("13001", "71432"): pytest.approx(1.5)}
    assert "#DESC Regions: 13001" in written.comments


def test_a_source_without_an_scc_is_refused_and_the_old_file_stays(project, export, tmp_path):
    (tmp_path / "out.csv").write_text("earlier")
    with pytest.raises(InputError, match=r"needs an SCC .* `tyres`"):
        export(small_run(project, sources={"household": {}, "tyres": {"scc": None}}))
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_an_unknown_month_is_blank(project, export):
    row = export(half_covered_run(project, months=[1]), pollutants=("71432",)).rows[0]
    assert row["jan_value"] == ""
    assert float(row["ann_value"]) == pytest.approx(0.25 * 334 / 365)


def test_a_skipped_region_has_no_row_and_a_true_zero_has_one(project, export):
    written = export(small_run(project, people={"01001": 1000, "13001": "", "13003": 0}, factors={"CO": 80}))
    assert written.tons == {("01001", "CO"): pytest.approx(20), ("13003", "CO"): 0}
    assert "no data for Place 13001" in written.notices


def test_outside_the_us_the_key_is_a_country_and_six_digits(project, export):
    written = export(
        small_run(project, people={"7": 1000, "160661": 3000}, factors={"CO": 80}), country="mex"
    )
    assert written.lines[1] == "#COUNTRY=MEX"
    assert {(row["country_cd"], row["region_cd"]) for row in written.rows} == {
        ("MEX", "000007"),
        ("MEX", "160661"),
    }
    assert "expanded geographic codes" in written.notices


@pytest.mark.parametrize("code", ["13", "7", "99001", "00123"])
def test_a_number_that_is_no_county_is_refused(project, export, code):
    with pytest.raises(InputError, match=f"not five-digit US county codes: {code};"):
        export(small_run(project, people={code: 1000}))


def test_a_county_code_gets_its_lost_zero_back(project, export):
    assert list(export(small_run(project, people={"1001": 1000}, factors={"CO": 80})).tons) == [
        ("01001", "CO")
    ]


def test_us_counties_cannot_be_given_another_country(georgia, export):
    with pytest.raises(InputError, match="cannot be MEX"):
        export(georgia, country="MEX")


def test_pandas_reads_georgias_published_total_back(georgia, export, tmp_path):
    export(georgia, pollutants=("CO", "PM25-PRI"))
    table = pd.read_csv(tmp_path / "out.csv", comment="#", dtype={"region_cd": str})
    # 2,382,036 rural people, of whom 24% burn 0.420 tons each, at 85 lb/ton.
    assert table.groupby("poll")["ann_value"].sum()["CO"] == pytest.approx(
        2_382_036 * 0.24 * 0.420 * 85 / 2000, 2e-3
    )
    assert table["region_cd"].nunique() == 159
    assert table[MONTHS].sum(axis=1).tolist() == pytest.approx(table["ann_value"].tolist(), rel=1e-10)


class TestWhatSmokeSilentlyGetsWrong:
    @pytest.mark.parametrize("code", ["FS204", "13.5", "=1+1"])
    def test_a_region_that_is_not_an_integer(self, project, export, code):
        with pytest.raises(InputError, match=f"drops a region .* not an integer: {re.escape(code)}"):
            export(small_run(project, people={"01001": 1000, code: 10}))

    @pytest.mark.parametrize(("code", "country"), [("130010", None), ("1300100", "ZAF")])
    def test_a_region_of_too_many_digits(self, project, export, code, country):
        with pytest.raises(InputError, match=f"cuts a region code .*{code}"):
            export(small_run(project, people={code: 1000}), country=country)

    def test_a_number_past_25_characters(self, project, export):
        written = export(small_run(project, people={"01001": 1000 / 3}, factors={"CO": 1e-22}, name="n" * 60))
        assert max(len(field) for field in written.rows[0].values()) <= 25
        assert written.tons["01001", "CO"] == pytest.approx(1e-22 / 12, rel=1e-10, abs=0)

    def test_an_exclamation_mark(self, project, export):
        run = small_run(
            project, people={"01001": 1, "01003": 2, "01005": 3}, names=AWKWARD_NAMES, title="Fire!"
        )
        assert b"!" not in export(replace(run._result, name="hot!"), regions=('a,"b"!',)).data

    def test_a_negative_value(self, project, export):
        result = small_run(project)._result
        (burning,) = result.burning
        with pytest.raises(InputError, match=r"negative .* 01001, 13001"):
            export(replace(result, burning=(replace(burning, mass_kg=-burning.mass_kg),)))

    def test_a_second_year_line(self, project, export):
        written = export(small_run(project, title="Plan\n#YEAR_BASE=1999"))
        assert [line for line in written.comments if line.upper().startswith("#YEAR")] == ["#YEAR=2017"]


class TestWhatStopsSmoke:
    def test_a_byte_order_mark(self, project, export):
        written = export(small_run(project, title="\ufeffDoña Ana 烧"))
        assert written.data.startswith(b"#FORMAT")
        assert "#DESC Dona Ana" in written.comments

    def test_nan(self, project, export):
        written = export(half_covered_run(project))
        assert "nan" not in "".join(written.records).lower()
        assert written.tons == pytest.approx(
            {("01001", "CO"): 5, ("13001", "CO"): 45, ("13001", "71432"): 0.75}
        )
        assert "nothing that burns there has a factor: Benzene (71432) in 01001" in written.notices
        assert "only some materials have a factor: Benzene (71432)" in written.notices

    def test_point_in_a_comment(self, project, export):
        written = export(small_run(project, title="Tipping_Point and non_point", name="west_point"))
        assert "_point" not in "".join(written.comments).lower()

    @pytest.mark.parametrize("line", ["#UNITS tons", "#DATA CO", "#COUNTRY_NAME=US", "UNITS tons"])
    def test_a_units_data_or_country_name_line(self, project, export, line):
        written = export(small_run(project, title=f"{line}\n{line}\r{line}"))
        assert all(comment.startswith("#DESC ") for comment in written.comments[3:])
        assert written.header.startswith("country_cd,")

    def test_usa_as_the_country(self, project, export):
        written = export(small_run(project), country="USA")
        assert (written.lines[1], written.rows[0]["country_cd"]) == ("#COUNTRY=US", "US")
        with pytest.raises(InputError, match="three-letter code"):
            export(small_run(project), country="United States")

    def test_grid_or_list_before_the_format(self, project, export):
        assert export(small_run(project, title="GRID LIST")).lines[0] == "#FORMAT=FF10_NONPOINT"

    def test_more_than_60_fields(self, project, export):
        result = small_run(project, title="a," * 70)._result
        written = export(replace(result, name="a," * 70))
        assert {line.count(",") + 1 for line in written.lines} == {1, 45}


class TestWhatSmokeOnlyWarnsOf:
    def test_an_unknown_pollutant_code(self, project, export):
        written = export(small_run(project, factors={"CO": 80, "EC": 1, "acetic acid": 2, "MYSTERY": 3}))
        assert {code for _, code in written.tons} == {"CO"}
        assert "do not submit them to EIS: EC, MYSTERY, acetic-acid" in written.notices
        with pytest.raises(InputError, match="excludes EC"):
            export(small_run(project, factors={"CO": 80, "EC": 1}), pollutants=("EC",))

    def test_a_cas_number_that_the_product_does_not_list(self, project, export):
        written = export(small_run(project, factors={"1746-01-6": 2, "1746-01-7": 2}))
        assert {code for _, code in written.tons} == {"1746016"}  # the other has a wrong check digit
        assert "does not list them: 1746016" in written.notices

    def test_duplicate_rows(self, project, export):
        written = export(small_run(project, factors={"CO": 80}, sources={"barrels": {}, "piles": {}}))
        assert [float(row["ann_value"]) for row in written.rows] == pytest.approx([40, 120])

    def test_an_unquoted_space_or_a_formula(self, project, export):
        written = export(replace(small_run(project)._result, name="=my run"))
        assert " " not in "".join(written.records)
        assert written.rows[0]["data_set_id"] == "my-run@1"

    def test_a_line_of_500_characters(self, project, export):
        written = export(
            small_run(project, people={"01001": 1000 / 3}, factors={"CO": 1e-101}, title="x" * 900)
        )
        assert max(map(len, [*written.comments, *written.records])) < 500


def test_it_leaves_no_description_of_the_csv_that_it_replaces(project, tmp_path):
    run = small_run(project)
    run.export(tmp_path / "out.csv", unit="kg")
    assert (tmp_path / "out.csv-metadata.json").exists()
    run.export(tmp_path / "out.csv", format="ff10")
    assert not (tmp_path / "out.csv-metadata.json").exists()


def test_a_notice_names_a_cas_number(project, tmp_path):
    with collect_notices() as notices:
        half_covered_run(project).export(tmp_path / "out.ff10")
    assert "only some materials have a factor: Benzene (71432)." in " ".join(notices)


@pytest.mark.parametrize(
    ("factors", "warning"),
    [
        ({"PM25-PRI": 41, "PM10-PRI": 40}, "PM25-PRI above PM10-PRI in 01001, 13001 (SCC 2610030000)"),
        ({"PM25-PRI": 30}, "PM25-PRI without PM10-PRI in 01001, 13001"),
        ({"PM25-FIL": 30, "PM10-PRI": 40}, "PM25-FIL without PM10-FIL"),
        ({"benzene": 2}, "VOC toxics without VOC"),
        ({"benzene": 6, "toluene": 5, "VOC": 10}, "VOC toxics above VOC"),
    ],
)
def test_a_part_without_its_whole_or_above_it_is_written_with_a_warning(project, export, factors, warning):
    written = export(small_run(project, factors=factors))
    assert warning in written.notices
    assert len(written.rows) == 2 * len(factors)


def test_parts_and_wholes_are_compared_in_what_is_written_for_each_scc(project, export):
    factors = {"waste": {"PM25-PRI": 30, "PM10-PRI": 30, "benzene": 2, "VOC": 9}, "leaf": {"PM25-PRI": 5}}
    sources = {"barrels": {"material": "waste"}, "leaves": {"scc": "2610000100", "material": "leaf"}}
    run = small_run(project, factors=factors, sources=sources)
    notices = export(run).notices
    assert "without PM10-PRI in 01001, 13001 (SCC 2610000100)" in notices
    assert "above" not in notices
    assert "VOC" not in notices
    assert "without VOC" in export(run, pollutants=("benzene",)).notices
