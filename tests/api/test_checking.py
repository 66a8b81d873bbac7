import pytest

from inventory.errors import InputError
from inventory.notices import collect_notices
from tests.small_runs import POUNDS_PER_TON, ban, carbon_run, half_covered_run, small_run


def found(run, name, *columns, **options):
    table = run.check(**options)
    return [tuple(row) for row in table.loc[table["check"] == name, list(columns)].to_numpy()]


def errors(run, **options):
    table = run.check(**options)
    return table[table["severity"] == "error"]


def test_a_sound_run_has_no_findings(project):
    assert small_run(project).check().empty


def test_the_national_run_has_no_errors_even_by_epas_lists(national, shared):
    lists = [shared / "formats" / name for name in ("eis-pollutant-codes.csv", "scc-burning-2017.csv")]
    table = national.check(codes=lists)
    assert set(zip(table["severity"], table["check"], strict=True)) == {("warning", "missing-region")}
    assert table["region"].tolist() == ["60", "66", "69", "78"]  # not in the 2010 Census table


class TestPartsAndWholes:
    def test_wangs_dry_vegetation_is_flagged(self, project):
        run = small_run(project, source={"factors": "wang-2023", "material": "vegetation-dry"})
        assert found(run, "pm25-above-pm10", "severity", "region", "material", "value", "limit") == [
            ("error", "", "vegetation-dry", pytest.approx(3.20), pytest.approx(3.02)),
        ]
        assert errors(run)["message"].item().endswith("So are the emissions of Place 01001, Place 13001.")

    def test_a_part_with_factors_for_more_materials_than_its_whole_is_one_finding(self, project):
        run = small_run(
            project,
            factors={"paper": {"PM25-PRI": 30, "PM10-PRI": 40}, "rubber": {"PM25-PRI": 30}},
            composition=[("material", "fraction"), ("paper", 0.5), ("rubber", 0.5)],
        )
        # 2,000 tons at 30 lb/ton, against 1,000 tons at 40.
        assert found(run, "pm25-above-pm10", "region", "value", "limit") == [
            ("", pytest.approx(30), pytest.approx(20))
        ]
        assert found(run, "pm25-above-pm10", "region", regions=["01001"]) == [("01001",)]

    def test_it_is_flagged_where_a_mix_hides_it_unless_none_of_it_burns(self, project):
        mix = {
            "source": {"factors": "wang-2023"},
            "composition": [("material", "fraction"), ("vegetation-dry", 0.1), ("rubber", 0.9)],
        }
        assert found(small_run(project, **mix), "pm25-above-pm10", "region", "material") == [
            ("", "vegetation-dry")
        ]
        run = small_run(
            project, **mix, measures=[ban("01001", compliance="100 %", materials=["vegetation-dry"])]
        )
        assert errors(run, regions=["01001"]).empty

    @pytest.mark.parametrize(
        ("factors", "name"),
        [
            ({"PM25-FIL": 40.1, "PM10-FIL": 40}, "pm25-above-pm10"),
            ({"PM25-FIL": 31, "PM25-PRI": 30}, "filterable-above-primary"),
            ({"PM10-FIL": 41, "PM10-PRI": 40}, "filterable-above-primary"),
            ({"benzene": 6, "toluene": 4.2, "VOC": 10}, "toxics-above-voc"),
        ],
    )
    def test_a_part_above_its_whole_is_an_error(self, project, factors, name):
        assert errors(small_run(project, factors=factors))["check"].tolist() == [name]

    @pytest.mark.parametrize(
        "factors",
        [
            {"PM25-PRI": 40, "PM10-PRI": 40, "PM25-FIL": 40},
            {"benzene": 6, "toluene": 4.05, "VOC": 10},
            {"benzene": 6, "HCl": 20, "dichloromethane": 20, "VOC": 10},
            {"PM25-PRI": 30, "benzene": 6},
            {"PM25-FIL": 20, "PM-CON": 10, "PM25-PRI": 30},
        ],
    )
    def test_equal_rounded_unrelated_and_absent_values_pass(self, project, factors):
        assert small_run(project, factors=factors).check().empty

    def test_primary_should_be_filterable_plus_condensable(self, project):
        run = small_run(project, factors={"PM25-FIL": 20, "PM-CON": 4, "PM25-PRI": 30})
        assert found(run, "primary-is-not-the-sum", "severity", "value", "limit")[0] == (
            ("warning", pytest.approx(12), pytest.approx(15))
        )

    def test_filters_keep_what_concerns_either_pollutant(self, project):
        run = small_run(project, factors={"PM25-PRI": 41, "PM10-PRI": 40, "CO": 80})
        assert errors(run, regions=["13001"], pollutants=["PM10"])["check"].tolist() == ["pm25-above-pm10"]
        assert errors(run, pollutants=["CO"]).empty


class TestCarbon:
    @staticmethod
    def paper(project, grams_per_kg):
        return small_run(
            project,
            factors={"paper": {code: 2 * grams for code, grams in grams_per_kg.items()}},
            composition=[("material", "fraction", "carbon"), ("paper", 1, 0.4)],
        )

    def test_more_than_the_fuel_holds_is_an_error(self, project):
        run = self.paper(project, {"CO2": 1320, "CO": 140, "CH4": 16})  # 360 + 60 + 12 g of carbon
        assert found(run, "carbon-above-fuel", "severity", "material", "value", "limit") == [
            ("error", "paper", pytest.approx(432, rel=2e-3), pytest.approx(400))
        ]

    def test_what_organic_carbon_holds_is_not_counted_twice(self, project):
        assert errors(
            self.paper(project, {"CO2": 1100, "OC": 90, "levoglucosan": 162, "PM25-PRI": 200})
        ).empty
        run = self.paper(project, {"CO2": 1100, "EC": 60, "levoglucosan": 162})  # 300 + 60 + 72
        assert found(run, "carbon-above-fuel", "value") == [(pytest.approx(432, rel=2e-3),)]

    def test_co2_from_carbon_and_its_parts_count_once(self, project):
        assert carbon_run(project).check().empty

    def test_the_factors_of_two_sets_are_added(self, project):
        run = small_run(
            project,
            factors={"paper": {"CO2": 2 * 1320}},
            files={"more": [("material", "pollutant", "value", "unit"), ("paper", "CO", 140, "g/kg")]},
            composition=[("material", "fraction", "carbon"), ("paper", 1, 0.4)],
            source={"factors": ["factors.csv", "more.csv"]},
        )
        assert found(run, "carbon-above-fuel", "value") == [(pytest.approx(360 + 60, rel=2e-3),)]

    def test_a_mix_is_that_of_the_chosen_regions(self, project):
        mix = [
            ("region", "material", "fraction", "carbon"),
            ("01001", "food", 1, 0.2),
            ("13001", "wood", 1, 0.5),
        ]
        run = small_run(project, factors={"CO2": 2 * 1100}, composition=mix)  # 300 g of carbon per kg
        assert errors(run).empty  # a quarter food and the rest wood hold 425 g
        assert found(run, "carbon-above-fuel", "limit", regions=["01001"]) == [(pytest.approx(200),)]

    def test_an_unknown_fuel_is_at_most_pure_carbon(self, project):
        assert errors(small_run(project, factors={"CO2": 2 * 3600})).empty
        run = small_run(project, factors={"CO2": 2 * 3600, "CO": 2 * 280})  # 982 + 120
        assert found(run, "carbon-above-fuel", "limit") == [(1000,)]

    def test_factors_for_a_whole_mix_are_held_against_the_whole_mix(self, project):
        mix = [
            ("material", "fraction", "combustible", "carbon"),
            ("paper", 0.5, 1, 0.4),
            ("glass", 0.5, 0, ""),
        ]
        assert errors(small_run(project, factors={"CO2": 2 * 700}, composition=mix)).empty
        run = small_run(project, factors={"CO2": 2 * 880}, composition=mix)
        assert found(run, "carbon-above-fuel", "value", "limit") == [(pytest.approx(240, rel=2e-3), 200)]

    @pytest.mark.parametrize(
        ("factor_set", "materials"),
        [
            ("wang-2023", "paper rubber textile plastic-bottles plastic-bags vegetation-damp food combined"),
            ("pokhrel-2022", "acacia eucalyptus mopane mukusi olive wanza white-pine"),
            (
                "christian-2010",
                "garbage open-cooking patsari-kitchen patsari-chimney brick-kiln crop-stubble",
            ),
        ],
    )
    def test_published_carbon_balances_pass(self, project, factor_set, materials):
        sources = {
            name.replace("-", "_"): {"factors": factor_set, "material": name, "moisture": "20 %"}
            for name in materials.split()
        }
        assert found(small_run(project, sources=sources), "carbon-above-fuel", "message") == []


class TestGaps:
    def test_a_skipped_county_is_listed(self, project):
        run = small_run(project, people={"01001": 1000, "13001": ""})
        assert found(run, "missing-region", "region", "source") == [("13001", "household")]
        assert found(run, "missing-region", "region", regions=["01001"]) == []

    def test_the_rest_of_a_partly_covered_state_is_listed(self, project):
        people = {"10001": 1000, "10003": 1000}  # Delaware has three counties
        run = small_run(project, people=people, geography="us-counties", regions=list(people))
        assert found(run, "missing-region", "region", "region_name") == [("10005", "Sussex County")]

    def test_a_state_that_is_mostly_left_out_is_one_finding(self, project):
        run = small_run(project, people={"13001": 1000}, geography="us-counties", regions=["13001"])
        ((region, message),) = found(run, "missing-region", "region", "message")
        assert (region, message[:52]) == ("13", "The run does not cover 158 regions of Georgia (13): ")

    def test_a_state_that_every_source_skips_is_one_finding(self, project):
        people = dict.fromkeys(["44001", "44003", "44005", "44007", "44009"], 9) | {"10001": ""}
        sources = {"household": {}, "leaves": {"scc": "2610000100"}}
        run = small_run(
            project, people=people, geography="us-counties", regions=["10", "44"], sources=sources
        )
        assert found(run, "missing-region", "region", "source", "message") == [
            ("10", "", "Delaware (10) has no data for `household`, `leaves`.")
        ]

    def test_a_source_with_fewer_pollutants_is_one_finding(self, project):
        factors = {"waste": {"CO": 80, "NOX": 6, "SO2": 1, "benzene": 2}, "leaf": {"CO": 100}}
        sources = {"household": {"material": "waste"}, "leaves": {"material": "leaf"}}
        run = small_run(project, factors=factors, sources=sources)
        assert found(run, "partial-coverage", "pollutant", "message") == [
            ("", "Source `leaves` has no factor for NOX, SO2, Benzene (71432).")
        ]
        assert found(run, "partial-coverage", "pollutant", pollutants=["CO", "SO2"]) == [("SO2",)]

    def test_partial_coverage_is_the_share_of_what_burns(self, project):
        # 750 of the 1,750 tons that still burn are paper.
        ((code, percent, message),) = found(
            half_covered_run(project), "partial-coverage", "pollutant", "value", "message"
        )
        assert (code, percent) == ("71432", pytest.approx(100 * 750 / 1750))
        assert "none for rubber" in message

    def test_a_source_may_lack_a_pollutant_of_another(self, project):
        sources = {"household": {}, "wood": {"factors": "pokhrel-2022", "material": "acacia"}}
        run = small_run(project, sources=sources)
        assert found(run, "partial-coverage", "source", "value", pollutants=["benzene"]) == [("wood", 0)]


class TestOutliers:
    PEOPLE = dict.fromkeys(["13001", "13003", "13005", "13007", "13009"], 1000)

    def test_a_slip_in_one_countys_rate_stands_out(self, project):
        rate = {
            "value": "500 kg/person/year",
            "by_region": {"13003": "5 t/person/year", "13005": "2 t/person/year"},
        }
        run = small_run(project, people=self.PEOPLE, inputs={"rate": rate})
        assert found(run, "per-person-outlier", "region", "value", "limit") == [
            ("13003", pytest.approx(5000), pytest.approx(2500))
        ]
        assert found(run, "per-person-outlier", "region", regions=["13001"]) == []

    def test_a_wide_ban_makes_no_outliers(self, project):
        run = small_run(
            project, people=self.PEOPLE, measures=[ban(*list(self.PEOPLE)[1:], compliance="95 %")]
        )
        assert run.check().empty

    def test_a_notice_says_when_the_check_cannot_be_made(self, project):
        run = small_run(project)
        with collect_notices() as notices:
            run.check()
        assert any("outliers were not checked" in notice for notice in notices)

    def test_large_changes_from_another_run(self, project):
        base = small_run(project, factors={"CO": 80}, name="base")
        measures = [ban("01001", compliance="20 %"), ban("13001")]
        run = small_run(project, factors={"CO": 80}, measures=measures)
        assert found(run, "large-change", "region", "value", "limit", against=base) == [
            ("13001", pytest.approx(15), pytest.approx(60))
        ]
        assert len(found(run, "large-change", "region", against=base, threshold="10 %")) == 2
        with pytest.raises(InputError, match="threshold: `-1` is not between"):
            run.check(against=base, threshold=-1)

    def test_pollutants_that_change_alike_are_one_finding(self, project):
        base = small_run(project, name="base")
        run = small_run(project, factors=POUNDS_PER_TON | {"CO": 8}, measures=[ban("13001")])
        changes = found(run, "large-change", "region", "pollutant", "message", against=base)
        assert [row[:2] for row in changes] == [("01001", "CO"), ("13001", "PM25-PRI"), ("13001", "CO")]
        assert [row[2].endswith("in 2 other pollutants.") for row in changes] == [False, True, False]

    def test_a_county_that_only_the_other_run_has_is_a_change(self, project):
        base = small_run(project, factors={"CO": 80}, name="base")
        run = small_run(project, factors={"CO": 80}, people={"01001": 1000})
        assert found(run, "large-change", "region", "message", against=base) == [
            ("13001", "CO has no value, and is 60 short_ton in base@1.")
        ]


class TestCodes:
    def test_codes_that_the_product_does_not_know(self, project):
        run = small_run(
            project,
            people={"01001": 1, "13001": 1, "46113": 1},  # 46113 became 46102 in 2015
            factors={"CO": 80, "acetic acid": 1, "MYSTERY": 1},
            sources={"household": {"scc": "2610039999"}, "tyres": {"scc": None}},
        )
        assert found(run, "unknown-code", "pollutant", "scc", "source", "region") == [
            ("MYSTERY", "", "", ""),
            ("", "2610039999", "household", ""),
            ("", "", "tyres", ""),
            ("", "", "", "46113"),
        ]
        assert errors(run).empty

    def test_epas_pollutant_list_flags_retired_and_absent_codes(self, project, shared):
        # Tetraethyl lead ended in 2005 and chromium trioxide in 2022. EIS lists the dioxin, but not water.
        factors = dict.fromkeys(["CO", "EC", "78002", "1333820", "1746016", "7732185"], 1)
        table = small_run(project, factors=factors).check(codes=shared / "formats/eis-pollutant-codes.csv")
        assert [tuple(row) for row in table[["severity", "check", "pollutant"]].to_numpy()] == [
            ("error", "retired-code", "78002"),
            ("error", "unknown-code", "7732185"),
            ("warning", "retired-code", "1333820"),
        ]

    def test_epas_scc_list_names_the_replacement(self, project, shared):
        run = small_run(project, sources={"pits": {"scc": "2104008070"}, "ash": {"scc": "2610000110"}})
        assert run.check(codes=shared / "formats/scc-burning-2017.csv")["message"].tolist() == [
            "The SCC 2104008070 is retired; its last inventory year is 2005. EPA maps it to 2104008700."
        ]

    @pytest.mark.parametrize(
        ("text", "reason"),
        [
            ("name,year\nx,2005\n", "there is no column `pollutant code` or `scc`"),
            ("scc,status\n2.61E+09,Active\n", "row 2: a spreadsheet has rounded the SCC"),
            ("pollutant_code,last_inventory_year\nCO,soon\n", "row 2: last_inventory_year"),
        ],
    )
    def test_a_faulty_list_is_refused(self, project, write, text, reason):
        with pytest.raises(InputError, match=reason):
            small_run(project).check(codes=write("codes.csv", text))


def test_a_missing_population_makes_no_outlier(project, write):
    people = {"01001": 100, "01003": 100, "01005": 100, "01007": 100}
    path = write("all.csv", "region,everyone\n01001,1000\n01003,1000\n01005,1000\n01007,\n")
    everyone = {"from": str(path), "unit": "person", "missing": "skip", "keep": True}
    run = small_run(project, people=people, inputs={"everyone": everyone})
    assert found(run, "per-person-outlier", "region") == []


def test_messages_name_a_cas_number(project, write):
    run = half_covered_run(project)
    options = {"against": small_run(project, name="whole"), "pollutants": ["benzene"]}
    table = run.check(codes=write("codes.csv", "pollutant code\nCO\n"), **options)
    assert set(table["check"]) == {"partial-coverage", "large-change", "unknown-code"}
    assert table["message"].str.contains("Benzene (71432)", regex=False).all()
