import numpy as np
import pytest

from inventory import InputError

SUMMER = [5, 6, 7, 8, 9]


def burned(run, by="region", **filters):
    return run.burned(by, **filters).set_index(by)["burned"].to_dict()


def pm25(run, by):
    return run.emissions(by, pollutants="PM25-PRI").set_index(by)["emissions"]


def ban(**keys):
    return {"kind": "ban", **keys}


def collection(**keys):
    return {"kind": "collection", **keys}


def test_a_ban_on_georgia(national):
    once = national.with_measures([ban(regions=["13"])])
    before, after = pm25(national, "state"), pm25(once, "state")
    assert (before["13"], after["13"]) == pytest.approx((3572.6, 893.15), rel=1e-4)
    assert after.drop("13").equals(before.drop("13"))
    twice = once.with_measures([ban(regions=["Fulton, Georgia"])])
    assert pm25(twice, "region").tolist() == pytest.approx(pm25(once, "region").tolist(), rel=1e-12)


def test_a_summer_ban_on_georgia(national):
    change = national.with_measures([ban(regions=["13"], months=SUMMER)]).compare(
        national, "month", regions="13", pollutants="PM25-PRI"
    )
    assert change["change"].sum() / change["baseline"].sum() == pytest.approx(-0.75 * 153 / 365)
    assert (change["change"][~change["month"].isin(SUMMER)] == 0).all()


def test_the_strictest_ban_applies(base):
    run = base.with_measures(
        [ban(regions="N", compliance="50 %"), ban(regions="N2", compliance=1, coverage=0.8)]
    )
    assert burned(run) == pytest.approx({"N1": 50, "N2": 60, "S1": 600})


@pytest.mark.parametrize(("compliance", "left"), [(0, 1000), ("100 %", 0)])
def test_compliance_may_be_none_or_all(base, compliance, left):
    assert base.with_measures([ban(compliance=compliance)]).burned()["burned"].item() == pytest.approx(left)


def test_shifted_burning_moves_to_the_open_months(scenario):
    run = scenario(f"sources.homes.monthly = {[0.4, 0.2, 0.4] + [0] * 9}")
    shifted = run.with_measures([ban(months=["Jan"], shifted="50 %")])
    # 300 t is prevented in January, and half of it comes back in the ratio 1 : 2.
    assert list(burned(shifted, "month").values()) == pytest.approx([100, 250, 500] + [0] * 9)


def test_a_material_ban_removes_that_materials_emissions(base):
    run = base.with_measures([ban(materials=["Plastic"], compliance=1)])
    assert run.emissions(pollutants="CO")["emissions"].item() == pytest.approx(20)
    assert not any("only the mass" in notice for notice in run.notices)


def test_a_material_ban_on_whole_mix_factors_has_a_notice(georgia):
    run = georgia.with_measures([ban(materials=["plastics"], compliance=1)])
    assert run.compare(georgia, pollutants="PM2.5")["change_percent"].item() == pytest.approx(
        -100 * 32.25 / 188.22
    )
    assert any("only the mass removed" in notice for notice in run.notices)


def test_a_collected_mass_is_split_by_what_the_bans_left(base):
    run = base.with_measures(
        [collection(regions="N", mass="100 t/year", would_burn=0.8), ban(regions="N2", compliance=2 / 3)]
    )
    assert burned(run) == pytest.approx({"N1": 60, "N2": 60, "S1": 600})


def test_a_collected_share(base):
    assert burned(base.with_measures([collection(regions="S", share="40 %", would_burn=0.5)]))[
        "S1"
    ] == pytest.approx(480)


def test_collecting_more_than_is_burned_gives_both_figures(base):
    with pytest.raises(InputError, match="remove 150 t, but only 100 t"):
        base.with_measures([collection(regions="N1", mass="150 t")])
    with pytest.raises(InputError, match=r"Ash \(N1\) would remove 120 t, but only 100 t"):
        base.with_measures([collection(regions="N1", mass="70 t"), collection(regions="N", share=0.5)])


def test_a_collection_that_reaches_beyond_the_run_has_a_notice(scenario):
    run = scenario('regions = ["N1"]\nmeasures = [{ kind = "collection", regions = ["N"], mass = "10 t" }]')
    assert any("whole mass" in notice for notice in run.notices)


def test_a_switch_moves_fuel_at_its_ratio(base):
    run = base.with_measures(
        [{"kind": "switch", "materials": "paper", "share": 0.4, "to": "pellets", "fuel_ratio": 0.5}]
    )
    assert burned(run, "material") == pytest.approx(
        {"glass": 200, "paper": 300, "pellets": 100, "plastic": 300}
    )
    change = run.compare(base).set_index("pollutant")["change"]
    assert change.to_dict() == pytest.approx({"CO": -200 * 0.04 + 100 * 0.01, "7647010": 0})


def test_a_switch_to_a_missing_factor_is_unknown_and_never_a_cut(project):
    fires = project.run("mexico-cookfires")
    stoves = fires.with_measures(
        [{"kind": "switch", "share": "30 %", "to": "patsari-chimney", "fuel_ratio": 0.5}]
    )
    for table in (stoves.compare(fires), fires.compare(stoves)):
        table = table.set_index("pollutant")
        assert np.isnan(table.loc["PM25-PRI", ["change", "change_percent"]].astype(float)).all()
        assert "unknown" in table.loc["PM25-PRI", "note"]
        assert table.loc["CO", "change"] != 0
    assert np.isnan(stoves.uncertainty(against=fires, pollutants="PM2.5").intervals["low"].item())
    assert stoves.emissions(pollutants="PM2.5")["coverage"].item() == pytest.approx(0.7 / 0.85)


def test_a_switch_is_unknown_only_where_it_reaches(base):
    run = base.with_measures([{"kind": "switch", "regions": "N1", "share": 0.5, "to": "pellets"}])
    change = run.compare(base, "region", pollutants="HCl")["change"]
    assert change.isna().tolist() == [True, False, False]


def test_measures_from_a_table(scenario, write):
    write("bans.csv", 'Region,Compliance,Months,Notes\nAsh,50%,,\nBirch,,Jan - Feb,old rule\nS1,100%,"1, 3",')
    run = scenario('measures = [{ kind = "ban", from = "bans.csv" }]')
    assert burned(run) == pytest.approx(
        {"N1": 50, "N2": 300 * (1 - 0.75 * 59 / 365), "S1": 600 * (1 - 62 / 365)}
    )
    assert any("blanks in compliance" in notice for notice in run.notices)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("region,compliance\nN1,75", "row 2.*75 %"),
        ("region,compliance\nN1,0.5\nAsh,0.6", "row 3.*also in row 2"),
        ("region,complience\nN1,0.5", "did you mean `compliance`"),
        ("region,compliance\nOak,0.5", "row 2.*unknown region `Oak`"),
    ],
)
def test_a_bad_table_of_measures(scenario, write, table, message):
    write("bans.csv", table)
    with pytest.raises(InputError, match=message):
        scenario('measures = [{ kind = "ban", from = "bans.csv" }]')


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (ban(compliance=75), 'write "75 %"'),
        (ban(compliance="120 %"), "between 0 and 100"),
        (ban(regions=["Ashe"]), "unknown region `Ashe`; did you mean `Ash`"),
        (ban(regions=[]), "list is empty"),
        (ban(sources=["home"]), "did you mean `homes`"),
        (ban(materials=["tyres"]), "unknown material"),
        (ban(months=[13]), "not a month"),
        (ban(shifted=0.5), "give `months`"),
        (ban(share=0.5), "a ban has no `share`"),
        (collection(), "either `mass` or `share`"),
        (collection(mass="5 tons"), "ambiguous"),
        (collection(mass="5 t/year", months=[1]), "whole mass"),
        ({"kind": "switch", "share": 0.5, "to": "coal"}, "unknown material `coal`"),
        ({"kind": "ban", "from": "people.csv"}, "belongs in a recipe file"),
    ],
)
def test_a_bad_measure_is_refused_with_the_cause(base, measure, message):
    with pytest.raises(InputError, match=message):
        base.with_measures([measure])


def test_a_ban_that_reaches_nothing_is_refused(scenario, write):
    with pytest.raises(InputError, match=r"names South .* outside the regions"):
        scenario('regions = ["N"]\nmeasures = [{ kind = "ban", regions = ["S"] }]')
    write("people.csv", "region,people\nN1,0\nN2,300\nS1,600")
    with pytest.raises(InputError, match="has no effect: none of what it names is burned in N1"):
        scenario('measures = [{ kind = "ban", regions = ["N1"] }]')


def test_inherited_measures_may_lie_outside_fewer_regions(scenario, project, write):
    scenario('measures = [{ kind = "ban", regions = ["N1", "S"] }, { kind = "ban", regions = "S" }]')
    north = project.run(write("north.toml", 'extends = "scenario.toml"\nregions = ["N"]'))
    assert burned(north) == pytest.approx({"N1": 25, "N2": 300})
    assert any("no effect in South" in notice for notice in north.notices)


@pytest.mark.parametrize(
    ("kind", "table", "notice"),
    [
        ("ban", "region,compliance (%)\nN1,0.9", "none is above 1 %"),
        ("collection", "region,mass (t)\nN,40\nN1,10\nN2,30", "if a row is a subtotal"),
    ],
)
def test_a_doubtful_table_of_measures_has_a_notice(scenario, write, kind, table, notice):
    write("rows.csv", table)
    assert notice in " ".join(scenario(f'measures = [{{ kind = "{kind}", from = "rows.csv" }}]').notices)


def test_a_citation_that_names_a_source_is_refused(scenario):
    run = scenario(
        'sources.stoves = { burned = "people * rate", material = "pellets", factors = "factors.csv" }'
    )
    with pytest.raises(InputError, match="name the key `sources`"):
        run.with_measures([ban(source="homes")])
    assert burned(run.with_measures([ban(sources="homes")]), "source") == pytest.approx(
        {"homes": 250, "stoves": 1000}
    )


def test_a_switch_within_a_whole_mix_is_refused(scenario):
    run = scenario('sources.homes = { composition = "mix.csv", material = "pellets" }')
    with pytest.raises(InputError, match="would change nothing"):
        run.with_measures([{"kind": "switch", "share": 1, "to": "paper"}])


def test_a_switchs_changes_by_material_add_up(base):
    run = base.with_measures([{"kind": "switch", "materials": "paper", "share": 0.4, "to": "pellets"}])
    change = run.compare(base, "material", pollutants="CO").set_index("material")["change"]
    assert change.to_dict() == pytest.approx({"glass": 0, "paper": -8, "plastic": 0, "pellets": 2})


def test_a_switch_warns_of_the_pollutants_that_only_the_whole_mix_has(scenario):
    run = scenario('sources.homes.factors = ["factors.csv", "ipcc-2006"]').with_measures(
        [{"kind": "switch", "share": 1, "to": "paper"}]
    )
    # The 800 t of paper and plastic all burn as paper, at 40 g/kg.
    assert run.emissions(pollutants="CO")["emissions"].item() == pytest.approx(32)
    assert [set(n.pollutants) for n in run.notices if "only the mass removed" in n] == [{"CH4", "N2O"}]
