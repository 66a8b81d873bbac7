"""Factors from a list of sets, and factors that are given for one region."""

import pytest

from inventory import InputError

HEADER = "material,pollutant,value,unit"
TYRE_FIRE = """
    geography = { region = "depot" }
    inputs.tyres = "100 t"
    [sources.fire]
    date = 2024-06-01
    burned = "tyres"
"""


def totals(run):
    table = run.emissions(unit="t")
    return dict(zip(table["pollutant"], table["emissions"], strict=True))


def said(run, words):
    return [notice for notice in run.notices if words in notice]


def test_each_pollutant_comes_from_the_first_set_that_has_it(scenario, write):
    write("more.csv", f"{HEADER},basis\nmixed,CO,1,g/kg,total\nmixed,SO2,2,g/kg,combustible")
    run = scenario('sources.homes.factors = ["factors.csv", "more.csv"]')
    assert totals(run) == pytest.approx({"CO": 50, "SO2": 800 * 0.002, "7647010": 3})
    assert "per combustible mass, from more.csv" in run.explain("N1", "SO2").to_frame()["formula"].tolist()


def test_a_later_set_fills_a_material_that_the_first_lacks(scenario, write):
    write("mix.csv", "material,fraction\npaper,0.5\nplastic,0.3\nrubber,0.2")
    write("more.csv", f"{HEADER}\nrubber,CO,10,g/kg\npaper,CO,1,g/kg\npaper,HCl,2,g/kg")
    run = scenario('sources.homes.factors = ["factors.csv", "more.csv"]')
    assert totals(run) == pytest.approx({"CO": 20 + 30 + 2, "7647010": 1 + 3})
    assert run.emissions(pollutants="HCl")["coverage"].item() == pytest.approx(0.8)


def test_a_mixs_factor_does_not_fill_a_part_of_the_mix(scenario, write):
    write("more.csv", f"{HEADER}\nmixed,HCl,100,g/kg")
    run = scenario('sources.homes.factors = ["factors.csv", "more.csv"]')
    assert totals(run)["7647010"] == pytest.approx(3)
    assert said(run, "more.csv adds no pollutant")


@pytest.mark.parametrize(
    ("lines", "g_per_kg"),
    [
        ('factors = ["nei-2017-household", "wiedinmyer-2014"]', {"7647010": 3.61, "CO2": 1453, "EC": 0.65}),
        ('factors = ["nei-2017-household", "christian-2010"]', {"CO2": 1367, "CH4": 3.70}),
        (
            'factors = ["nei-2017-household", { from = "christian-2010", material = "crop-stubble" }]',
            {"CO2": 1602},
        ),
        (
            'factors = ["nei-2017-household", "christian-2010"]\n'
            'material = "garbage"\ncomposition = "us-msw-2015"',
            {"CO2": 1367},
        ),
    ],
)
def test_a_second_study_adds_to_the_us_method(georgia, session_project, write, lines, g_per_kg):
    run = session_project.run(write("more.toml", f'extends = "demo-georgia"\n[sources.household]\n{lines}'))
    burned, ours, epa = georgia.burned(unit="t")["burned"].item(), totals(run), totals(georgia)
    assert {code: ours[code] for code in epa} == epa
    assert {code: 1000 * ours[code] / burned for code in g_per_kg} == pytest.approx(g_per_kg)
    assert said(georgia, "no HCl")
    assert bool(said(run, "no HCl")) == ("7647010" not in ours)
    assert said(run, "no dioxins")
    assert not said(run, "Christian factors have no")


def test_a_toxic_equivalent_ends_the_notice_about_dioxins(session_project, write):
    write("dioxins.csv", f"{HEADER}\nmixed,PCDD/F,40,ug TEQ/t")
    recipe = 'extends = "demo-georgia"\nsources.household.factors = ["nei-2017-household", "dioxins.csv"]'
    run = session_project.run(write("more.toml", recipe))
    assert "pcdd/f (teq)" in run.pollutants
    assert not said(run, "no dioxins")
    assert not said(run.with_measures([{"kind": "ban"}]), "no dioxins")


@pytest.mark.parametrize(
    ("material", "pm10", "benzene"), [("chunk", 11.35, 0.152639), ("shredded", 14.9, 0.192993)]
)
def test_a_tyre_fire_gives_pm10_co_and_toxics_from_one_source(project, write, material, pm10, benzene):
    lines = f'material = "{material}"\n    factors = ["ap42-tires", "literature-tires"]'
    run = project.run(write("fire.toml", f"{TYRE_FIRE}    {lines}"))
    tonnes = totals(run)
    assert [tonnes["PM10-PRI"], tonnes["CO"], tonnes["71432"]] == pytest.approx(
        [pm10, 7.06, benzene], rel=1e-3
    )
    assert said(run, "second-hand")
    assert not said(run, "no PM or CO")


def test_plastic_film_is_said_to_be_too_low(project, write):
    lines = 'material = "used-pile"\n    factors = ["ap42-plastic-film", "literature-plastic-film"]'
    run = project.run(write("fire.toml", f"{TYRE_FIRE}    {lines}"))
    assert totals(run)["PM10-PRI"] == pytest.approx(0.57)
    assert any("far too low" in warning for warning in run.warnings())
    assert not said(run, "have no PM")


def test_garbage_does_not_stand_for_tyres_in_silence(project, write):
    lines = 'material = "chunk"\n    factors = ["ap42-tires", "christian-2010"]'
    run = project.run(write("fire.toml", f"{TYRE_FIRE}    {lines}"))
    assert any("`garbage` of christian-2010 serves for chunk" in warning for warning in run.warnings())


def test_stubble_lacks_fine_particles_until_a_second_set_gives_them(project, write):
    stubble = f'{TYRE_FIRE}    material = "crop-stubble"\n    factors = ["christian-2010"'
    assert said(project.run(write("fire.toml", stubble + "]")), "no PM2.5 factor for `crop-stubble`")
    run = project.run(
        write("fire.toml", stubble + ', { from = "literature-vegetation", material = "barley" }]')
    )
    assert totals(run)["PM25-PRI"] == pytest.approx(0.119)
    assert not said(run, "no PM2.5")


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ('"pokhrel-2022"', r'pokhrel-2022 has no factors for chunk.*material = "acacia"'),
        ('{ from = "pokhrel-2022", material = "acasia" }', "did you mean `acacia`"),
    ],
)
def test_a_set_without_the_sources_material_is_refused(project, write, second, cause):
    with pytest.raises(InputError, match=cause):
        project.run(
            write("fire.toml", f'{TYRE_FIRE}    material = "chunk"\n    factors = ["ap42-tires", {second}]')
        )


def test_a_measured_factor_comes_before_an_estimate(scenario, write):
    write("more.csv", f"{HEADER}\nmixed,PM2.5,7,g/kg")
    run = scenario('[sources.homes]\nfactors = ["factors.csv", "more.csv"]\nfill_pm_from_co = true')
    assert totals(run)["PM25-PRI"] == pytest.approx(7)


def test_a_share_is_of_its_own_sets_pollutant(scenario, write):
    write("more.csv", f"{HEADER},sd\nmixed,CO,200,g/kg,50\nmixed,NH3,1,% of CO,")
    assert totals(scenario('sources.homes.factors = ["factors.csv", "more.csv"]'))["NH3"] == pytest.approx(2)


def test_any_composition_on_wangs_factors_is_set_beside_the_measured_mix(scenario, write):
    write("mix.csv", "material,fraction\npaper,0.5\nfood,0.5")
    run = scenario('sources.homes.factors = "wang-2023"')
    # Table 2: (13.31 + 82.97) / 2 against 6.86 g/kg.
    assert any("7 times the PM25-PRI" in warning for warning in run.warnings(pollutants="PM2.5"))
    assert not said(scenario('[sources.homes]\nfactors = "wang-2023"\nmaterial = "combined"'), "times the")


def test_wangs_measured_flaming_shares(scenario, write):
    write("mix.csv", "material,fraction\npaper,0.5\nfood,0.5")
    run = scenario('[sources.homes]\nfactors = "wang-2023"\nflaming_share = "measured"')
    # Tables 1 and 2: 76 % of the paper flamed, and none of the food.
    assert totals(run)["CO"] == pytest.approx((0.76 * 26.2 + 0.24 * 101.2 + 76.1) / 2)
    write("mix.csv", "material,fraction\npaper,1")
    assert said(scenario('sources.homes.flaming_share = "measured"'), "no measured flaming share for `paper`")


def test_a_factor_for_one_region_does_not_serve_for_the_others(scenario, write):
    write("factors.csv", f"province,{HEADER}\nNorth,mixed,CO,10,g/kg")
    with pytest.raises(InputError, match=r"`region` North alone, which would serve for South \(S\)"):
        scenario("")
    inside = scenario('regions = ["N"]')
    assert (totals(inside), said(inside, "North")) == ({"CO": pytest.approx(4)}, [])
    assert said(scenario('regions = ["S"]'), "`North`, which is no region of this run")


def test_factors_for_several_regions_are_chosen_with_where(scenario, write):
    write("factors.csv", f"region,{HEADER}\nN,mixed,CO,10,g/kg\nS,mixed,CO,20,g/kg")
    with pytest.raises(InputError, match="rows for each `region`"):
        scenario("")
    run = scenario(
        'regions = ["S"]\nsources.homes.factors = { from = "factors.csv", where = { region = "S" } }'
    )
    assert totals(run) == {"CO": pytest.approx(12)}
