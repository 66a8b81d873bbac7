"""What is unknown, or known in part, never reads as a number or a cut."""

from tests.small_runs import ban, half_covered_run, small_run
from tests.web.valley import write_recipe

HALVES = [("material", "fraction"), ("paper", 0.5), ("rubber", 0.5)]
PAPER_ONLY = {"paper": {"CO": 80, "71432": 2}, "rubber": {"CO": 40}}


def test_a_partial_total_is_a_lower_bound_and_no_factor_is_unknown(project, report):
    page = report(half_covered_run(project), pollutants="benzene")
    # 750 tons of paper at 2 lb/ton, out of 750 of paper and 1,000 of rubber.
    assert page.headline == "Emissions of benzene in 2017 come to at least 0.750 short tons."
    assert page.row("Emissions by pollutant", "Benzene") == ["at least 0.750", "42%"]
    assert page.row("Emissions by region", "Place 01001") == ["unknown"]
    assert page.row("Benzene in Place 13001", "Benzene")[1] == "at least 0.75"


def test_a_stove_with_no_particle_factor_does_not_cut_particles(project, report):
    base = project.run("mexico-cookfires")
    switch = {"kind": "switch", "share": "30 %", "to": "patsari-chimney", "fuel_ratio": 0.5}
    stoves = base.with_measures([switch])
    page = report(stoves, against=base)
    # Christian et al. 2010, Table 3: 68 Tg × 30% × (58.4 − 0.5 × 35.2) g/kg, and 68 Tg × 6.73 g/kg.
    assert "carbon monoxide fall by 0.832 Tg" in page.headline
    assert page.row("Change by pollutant", "Fine") == ["0.458", "unknown", "unknown", "", "", ""]
    assert "A fuel has no factor for this pollutant" in page.text("summary")
    asked = report(stoves, against=base, pollutants="PM2.5")
    assert asked.headline == "The change in emissions of fine particles (PM2.5) is unknown."
    assert asked.row("Fine particles (PM2.5) in Mexico", "Fine particles")[1].startswith("at least")
    assert asked.rows("Fine particles (PM2.5) in Mexico")[-1][2] == "unknown"


def test_losing_a_factor_is_not_a_cut(project, report):
    both = {"paper": {"71432": 2}, "rubber": {"71432": 2}}
    base = small_run(project, factors=both, composition=HALVES)
    page = report(
        small_run(project, factors=PAPER_ONLY, composition=HALVES), against=base, pollutants="71432"
    )
    assert page.headline == "The change in emissions of benzene is only partly known."
    assert page.row("Change by pollutant", "Benzene") == [
        *("2.00", "at least 1.00", "partly known"),
        "100%, then 50%",
    ]
    assert "−" not in page.text("summary") + page.text("regions")


def test_a_ban_on_a_partly_covered_mix_says_what_its_known_part_is(project, report):
    base = small_run(project, factors=PAPER_ONLY, composition=HALVES)
    page = report(base.with_measures([ban("13001", compliance="100 %")]), against=base, pollutants="benzene")
    assert "only partly known" in page.headline
    assert "and those alone, the change is −0.750 short tons" in page.all("cautions")[0]


def test_a_pollutant_that_one_run_lacks_has_no_change(project, report):
    page = report(small_run(project, factors={"CO": 80}), against=small_run(project))
    assert page.headline == "Emissions of carbon monoxide do not change in 2017, against the baseline."
    assert page.row("Change by pollutant", "Benzene") == ["2.00", "no figure", "unknown"]
    other_way = report(small_run(project), against=small_run(project, factors={"CO": 80}), pollutants="71432")
    assert other_way.row("Change by pollutant", "Benzene") == ["no figure", "2.00", "unknown"]


def test_covering_fewer_regions_is_not_a_cut(project, report):
    base, fewer = small_run(project), small_run(project, name="fewer", regions=["01001"])
    page = report(fewer, against=base)
    assert "cannot be told from these two runs" in page.headline
    assert page.row("Change by pollutant", "Fine") == ["30.0", "7.50", "not comparable"]
    assert "do not change" in report(fewer, against=base, regions="01001").headline
    assert "is unknown" in report(base, against=fewer, regions="13001").headline


def test_a_skipped_region_is_on_the_first_page(project, report):
    page = report(small_run(project, people={"01001": 1000, "13001": ""}))
    assert page.all("cautions") == ["The run leaves out burning in 1 region, for lack of data."]


def test_a_partly_known_change_is_not_mapped(project, report, tmp_path, write):
    write("mix.csv", "material,fraction\npaper,0.5\nrubber,0.5\n")
    recipe = write_recipe(tmp_path, edit=lambda text: text + 'composition = "mix.csv"\n')
    write("factors.csv", "material,pollutant,value,unit\npaper,CO,4,g/kg\nrubber,CO,4,g/kg\npaper,SO2,1,g/kg")
    base = project.run(recipe)
    scenario = base.with_measures([ban("011")])
    assert report(scenario, against=base, pollutants="CO").has_map
    page = report(scenario, against=base, pollutants="SO2")
    assert not page.has_map
    assert "There is no map, as the figures" in page.text("summary")
