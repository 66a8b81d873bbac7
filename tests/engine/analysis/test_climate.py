"""1,000 t of South Africa's mix, on the IPCC's 2006 method.

By hand, in tonnes. Burning: 207.53 of fossil carbon × 58% × 44/12 + 6.5 of CH4 × 28 + 0.12248 of N2O × 265
= 655.8. A managed landfill: (36 × (1 − e^−6) + 71.2 × (1 − e^−4)) × 0.5 × 0.5 × 16/12 × 0.9 × 28 = 888.8.
Trucks: 5,000 L × 0.84 kg/L × 43 TJ/Gg × (74,100 + 3.9 × 28 + 3.9 × 265) kg/TJ = 13.6.
"""

import math

import pytest

import inventory
from inventory import InputError

MIX = """
    material,fraction,ipcc_material
    food,0.24,food
    paper,0.145,paper
    textiles,0.055,textiles
    plastics,0.265,plastics
    metal,0.065,metal
    glass,0.09,glass
    other,0.14,other
"""
RECIPE = """
    year = 2020
    geography = "regions.csv"
    inputs.people = { from = "people.csv", unit = "person" }
    inputs.rate = "1 t/person/year"
    [sources.homes]
    burned = "people * rate"
    composition = "south-africa.csv"
    moisture = "composition"
    factors = "ipcc-2006"
    oxidation = "58 %"
"""
DUMP = {"site": "shallow-dump", "climate": "temperate-dry"}
MANAGED = {"site": "managed", "climate": "temperate-dry", "oxidised": "10 %"}
ALL = {"kind": "collection", "mass": "1000 t/year", "landfill": DUMP, "diesel": "5 L/t"}
CASES = [
    (MANAGED, [-655.8, 888.8, 13.6, 246.6]),
    ({**MANAGED, "captured": "50 %"}, [-655.8, 444.4, 13.6, -197.8]),
    (DUMP, [-655.8, 395.0, 13.6, -247.2]),
]
NAN = math.nan


@pytest.fixture
def town(world, write, project):
    write("south-africa.csv", MIX)
    return project.run(write("town.toml", RECIPE))


def terms(base, *measures, **options):
    return base.with_measures(measures).climate(base, **options)["co2e"].tolist()


def near(expected):
    return pytest.approx(expected, rel=0.001, nan_ok=True)


@pytest.mark.parametrize(("landfill", "expected"), CASES)
def test_the_three_landfills(town, project, cli, landfill, expected):
    project.save(town.with_measures([{**ALL, "landfill": landfill}]), "trucked")
    outcome = cli("climate", "trucked", "--against", "town", "--co2e", "AR5", "--format", "csv")
    assert outcome.out.startswith("term,co2e,unit\n")
    assert [row["term"] for row in outcome.rows] == ["burning", "landfill", "trucks", "net"]
    assert [float(row["co2e"]) for row in outcome.rows] == near(expected)
    assert "Black carbon" in outcome.err


def test_avoided_gives_the_same_terms(town, cli):
    waste = ("--factors", "ipcc-2006", "--composition", "south-africa.csv", "--moisture", "composition")
    site = ("--landfill", "managed", "--climate", "temperate-dry", "--oxidised", "10 %", "--diesel", "5 L/t")
    outcome = cli("avoided", "--mass", "1000 t", *waste, "--oxidation", "58 %", *site, "--format", "csv")
    assert [float(row["co2e"]) for row in outcome.rows] == near(CASES[0][1])


def test_a_horizon_and_methane_by_year(town):
    # 1,000 t × 0.5 × 0.4 × 0.5 × 16/12 × the degradable carbon that decays: food, then paper and textiles.
    def methane(years):
        return 400 / 3 * (0.036 * (1 - math.exp(-0.06 * years)) + 0.0712 * (1 - math.exp(-0.04 * years)))

    trucked = town.with_measures([ALL])
    assert trucked.climate(town, horizon=20)["co2e"][1] == pytest.approx(28 * methane(20))
    yearly = trucked.climate(town, "year", horizon=2, co2e="AR6")
    assert yearly["year"].tolist() == [2021, 2022]
    assert yearly["methane"].tolist() == pytest.approx([methane(1), methane(2) - methane(1)])
    assert yearly["co2e"][0] == pytest.approx(27.9 * methane(1))


def test_all_that_is_collected_is_landfilled_though_not_all_would_burn(town, caplog):
    assert terms(town, {**ALL, "would_burn": "50 %"})[:3] == near([-327.9, 395.0, 13.6])
    assert "may be too high" in caplog.text


def test_one_region_has_its_share_of_every_term(town):
    assert terms(town, ALL, regions="N", unit="kg") == near([400 * term for term in CASES[2][1]])


@pytest.mark.parametrize(
    ("left_out", "expected"),
    [("landfill", [-655.8, NAN, 13.6, NAN]), ("diesel", [-655.8, 395.0, NAN, NAN])],
)
def test_a_term_that_is_not_given_makes_the_net_unknown(town, caplog, left_out, expected):
    table = town.with_measures([{**ALL, left_out: None}]).climate(town)
    assert table["co2e"].tolist() == near(expected)
    assert table["note"].iloc[-1].startswith("unknown")
    assert f"`{left_out}`" in caplog.text


def test_the_baselines_own_collection_cancels(town):
    base = town.with_measures([{"kind": "collection", "mass": "100 t/year"}])
    assert terms(base, {**ALL, "mass": "500 t/year"}) == near([term / 2 for term in CASES[2][1]])


def test_a_ban_does_not_say_where_the_waste_goes(town):
    assert terms(town, {"kind": "ban", "compliance": "50 %"}) == near([-327.9, NAN, NAN, NAN])


def test_waste_of_unknown_make_up(project):
    unsorted = {"extends": "za-zamdela", "sources": {"household": {"material": "combined"}}}
    table = project.run(unsorted).with_measures([ALL]).climate()
    assert table["co2e"].tolist() == near([NAN, NAN, 13.6, NAN])
    assert "composition" in table["note"][1]


def test_the_bundled_zamdela_recipes_give_a_net_on_the_measured_co2(project):
    # Carbon per kg, from data/compositions/zamdela.csv: 0.47780, of which 0.17282 is fossil.
    fossil = 1417 * 0.17282 / 0.47780
    scenario = project.run("za-zamdela-wci").climate(project.run("za-zamdela"))
    programme = project.run("za-zamdela-programme").climate()
    assert (scenario["co2e"][0], scenario["note"][0]) == (near(-fossil), "no factor for CH4 or N2O")
    assert programme["co2e"][0] == near(-fossil - 6.5 * 28 - 0.15 * 265)
    # The same degradable carbon decays as bulk waste in one, and material by material in the other.
    assert scenario["co2e"][1:3].tolist() == pytest.approx(programme["co2e"][1:3].tolist(), rel=0.01)


def test_zamdela_holds_only_what_was_measured_on_its_mix(project):
    run = project.run("za-zamdela")
    assert run.emissions(pollutants="CO2e", co2e="AR5")["emissions"].item() == near(1417)  # Wang, Table 2
    assert run.burned("material").iloc[0].tolist() == ["combined", near(1000), near(1000), "t"]
    assert list(run.uncertainty(pollutants="CO", draws=100).fixed) == ["waste_burned"]


def test_oxidation_says_that_it_replaces_a_measured_co2(town, project):
    run = project.run({"extends": "za-zamdela", "sources": {"household": {"oxidation": "58 %"}}})
    assert "the CO2 of wang-2023 is not used" in " ".join(run.warnings())
    assert "is not used" not in " ".join(town.notices)
    nigeria = project.run("ipcc-2006", regions="Nigeria")
    assert [notice.is_caveat for notice in nigeria.notices if "is not used" in notice] == [True]


def test_measured_co2_takes_the_fossil_share_of_each_material(write, caplog):
    factors = write("co2.csv", "material,pollutant,value,unit\nbags,CO2,2000,g/kg\nscraps,CO2,500,g/kg")
    mix = write("mix.csv", "material,fraction,ipcc_material\nbags,0.25,plastics\nscraps,0.75,food")
    table = inventory.avoided("10 t", factors=factors, composition=mix, diesel="0 L/t")
    assert table["co2e"].tolist() == near([-5, NAN, 0, NAN])
    assert "no CH4 or N2O" in caplog.text


def test_a_source_that_did_not_change_needs_no_greenhouse_factors(town, project, write):
    stoves = 'sources.stoves = { burned = "people * rate", material = "pellets", factors = "factors.csv" }'
    both = project.run(write("both.toml", f'extends = "town.toml"\n{stoves}'))
    assert terms(both, {**ALL, "sources": "homes"}) == near(CASES[2][1])
    assert math.isnan(terms(both, ALL)[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "whole number of years"),
        ({"by": "region"}, "by year"),
        ({"co2e": "AR9"}, "IPCC report"),
    ],
)
def test_mistakes(town, options, message):
    with pytest.raises(InputError, match=message):
        terms(town, ALL, **options)


WHOLE = {"kind": "collection", "share": "100 %", "diesel": "5 L/t", "landfill": {**MANAGED, "oxidised": 0}}
SOUTH_AFRICA = """
    extends = "ipcc-2006"
    regions = ["South Africa"]
    inputs.burners = "22466 person"
"""
PARTLY = """
    extends = "town.toml"
    inputs.part = { value = "50 %", by_region = { S1 = "75 %" } }
    sources.homes = { burned = "people * rate * part", combusted = "part" }
"""


def test_a_share_sends_the_whole_waste_to_the_landfill(project, write):
    # 22,466 people × 0.29 t = 6,515.1 t, of which 3,909.1 t burn. Per tonne, burning is 0.6558 t, the
    # landfill 0.8888 ÷ 0.9 t and the trucks 0.01359 t.
    project.run(write("burners.toml", SOUTH_AFRICA))
    assert terms(project.get("burners"), WHOLE) == near([-2563.6, 6434, 88.5, 3959])


def test_each_region_has_its_own_combusted_share(town, project, write):
    # North sets 400 t alight and burns 200 t, and South 600 t and 450 t.
    base = project.run(write("partly.toml", PARTLY))
    half = {**WHOLE, "share": "50 %", "landfill": DUMP}
    assert terms(base, half)[:3] == near([-0.325 * 655.8, 0.5 * 395.0, 0.5 * 13.59])
    assert terms(base, half, regions="N")[:3] == near([-0.1 * 655.8, 0.2 * 395.0, 0.2 * 13.59])


def test_a_mass_keeps_its_meaning_beside_combusted(town, project, write):
    base = project.run(write("partly.toml", PARTLY))
    with pytest.raises(InputError, match=r"only 650 t is burned.*`would_burn`"):
        base.with_measures([ALL])
    assert terms(base, {**ALL, "would_burn": "65 %"})[:3] == near([-0.65 * 655.8, 395.0, 13.6])


@pytest.mark.parametrize("burned", ["waste", "alight"])
def test_a_new_formula_keeps_combusted_only_if_it_uses_it(project, write, burned):
    lines = f'inputs.waste = "1000 t/year"\nsources.household.burned = "{burned}"\n'
    if burned == "alight":
        lines += 'inputs.alight.formula = "waste * combusted_fraction"'
    base = project.run(write("own.toml", 'extends = "ipcc-2006"\nregions = ["South Africa"]\n' + lines))
    assert terms(base, WHOLE)[2] == pytest.approx(13.59, rel=0.001)  # 1,000 t either way


def test_where_nothing_combusts_the_waste_collected_is_unknown(town, project, write):
    base = project.run(write("partly.toml", PARTLY.replace("75 %", "0 %")))
    assert terms(base, WHOLE) == near([-0.2 * 655.8, NAN, NAN, NAN])
    assert terms(base, WHOLE, regions="N")[2] == pytest.approx(0.4 * 13.59, rel=0.001)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('combusted = "prat"', "combusted: unknown input `prat`"),
        ('combusted = "60 %"', "give the name of the input"),
        ('combusted = "rate"', "must be a share"),
        ('combusted = "twice"\n[inputs.twice]\nformula = "2 * part"', "not from 0 to 100% in (South|Cedar)"),
    ],
)
def test_a_combusted_that_is_no_share_is_refused(town, project, write, lines, message):
    write("partly.toml", PARTLY)
    with pytest.raises(InputError, match=message):
        project.run(write("bad.toml", f'extends = "partly.toml"\n[sources.homes]\n{lines}'))


def test_a_combusted_share_in_only_one_of_its_two_places_gets_a_warning(town, project, write, caplog):
    unused = project.run(write("unused.toml", PARTLY.replace(" * part", "")))
    assert "does not use `part`" in " ".join(unused.notices)
    unnamed = PARTLY.replace(', combusted = "part"', "").replace("part", "combusted_fraction")
    terms(project.run(write("unnamed.toml", unnamed)), WHOLE)
    assert 'give the source combusted = "combusted_fraction"' in caplog.text
