"""The towns Ash N1, Birch N2 and Cedar S1 emit 5, 15 and 30 t of CO."""

import random
from contextlib import suppress
from itertools import combinations

import pytest

from inventory.errors import InputError

WITH_RESIDENTS = """
    [inputs]
    population = { from = "residents.csv", unit = "person", keep = true }
"""


def chosen(target):
    return target.regions["region"].tolist()


def ban(compliance, *regions):
    return {"kind": "ban", "regions": regions, "compliance": compliance}


def collection(tonnes, **keys):
    return {"kind": "collection", "mass": f"{tonnes} t", **keys}


def test_the_largest_emitters_are_taken_until_the_cut_is_reached(base):
    target = base.target("CO", "50 %", compliance="80 %")
    assert chosen(target) == ["S1", "N2"]
    assert target.curve["avoided"].tolist() == pytest.approx([24, 12, 4])
    assert target.curve["cumulative_percent"].tolist() == pytest.approx([48, 72, 80])
    assert base.with_measures([target.ban]).compare(base, pollutants="CO")["change"].item() == pytest.approx(
        -36
    )


def test_a_cut_that_is_met_exactly_takes_no_extra_region(base):
    assert chosen(base.target("CO", "45 %")) == ["S1"]
    assert len(chosen(base.target("CO", "75 %"))) == 3


def test_the_cut_is_of_the_area_and_can_be_made_by_province(base):
    in_north = base.target("CO", "50 %", regions="North", unit="kg").regions
    assert in_north[["region", "avoided"]].values.tolist() == [["N2", pytest.approx(11_250)]]
    assert chosen(base.target("CO", "50 %", level="province")) == ["S", "N"]


def test_a_cut_out_of_reach_is_refused_with_the_most(base):
    with pytest.raises(InputError, match=r"80% cannot be reached at 66\.66% compliance: the most is 66\.6%"):
        base.target("CO", "80 %", compliance="66.66 %")


def test_a_region_under_a_ban_gains_only_the_difference(base):
    # Cedar is down to 15 t, and a ban at 75% takes it to 7.5 t. Birch gains 11.25 t.
    banned = base.with_measures([ban("50 %", "S1")])
    own = banned.target("CO", "30 %")
    assert own.curve["avoided"].tolist() == pytest.approx([11.25, 7.5, 3.75])
    assert own.regions["cumulative_percent"].tolist() == pytest.approx([100 * 11.25 / 35])

    from_baseline = banned.target("CO", "60 %", against=base)
    assert from_baseline.existing_percent == pytest.approx(30)
    assert from_baseline.regions["cumulative_percent"].tolist() == pytest.approx([52.5, 67.5])
    assert banned.target("CO", "30 %", against=base).ban is None


def test_a_run_narrowed_to_one_source_bans_only_that_source(scenario):
    both = scenario(
        '[sources.shops]\nburned = "people * rate"\ncomposition = "mix.csv"\nfactors = "factors.csv"'
    )
    target = both.only_sources("shops").target("CO", "45 %")
    assert both.with_measures([target.ban]).compare(both, pollutants="CO")["change"].item() == pytest.approx(
        -22.5
    )


def test_a_fixed_tonnage_is_still_collected_under_the_ban(base):
    # 400 of the 1,000 t are collected, leaving 30 t of CO. Banning Cedar stops 450 t, or 22.5 t of CO.
    # Banning Birch too would leave 325 t, which is less than is collected. Ash still stops 75 t more.
    collected = base.with_measures([collection(400)])
    assert collected.target("CO", "70 %").regions["cumulative_percent"].tolist() == pytest.approx([75])
    assert collected.target("CO", "80 %").regions["cumulative_percent"].tolist() == pytest.approx([75, 87.5])
    with pytest.raises(InputError, match=r"the most is 87\.5%, with a ban in 2 regions. A ban in Birch"):
        collected.target("CO", "90 %")


def test_a_region_whose_collection_needs_its_burning_is_passed_over(base, caplog):
    # Cedar collects 200 of its 600 t, and a ban would leave 150 t. Birch stops 225 of the 800 t left.
    found = base.with_measures([collection(200, regions="S1")]).target("CO", "25 %")
    assert chosen(found) == ["N2"]
    assert found.curve["cumulative_percent"].tolist() == pytest.approx([28.125, 37.5])
    assert "A ban in Cedar" in caplog.text


def test_two_small_regions_may_do_what_the_largest_cannot(scenario, write):
    # There is room to stop 600 t. Cedar's 400 t leave none for another town, but the other two fill it.
    write("people.csv", "region,people\nN1,300\nN2,300\nS1,400")
    found = scenario("").with_measures([collection(400)]).target("CO", "90 %", compliance=1)
    assert chosen(found) == ["N1", "N2"]


def test_many_regions_that_share_a_mass_claim_no_best_answer(georgia):
    nearly_all = georgia.burned(unit="t")["burned"].item() * 0.9
    with pytest.raises(
        InputError, match=r"was not reached .* the most found is .* another choice may do better"
    ):
        georgia.with_measures([collection(nearly_all)]).target("CO", "100 %")


@pytest.mark.parametrize("seed", range(12))
def test_the_choice_is_the_best_of_all_when_each_is_run(scenario, write, seed):
    pick = random.Random(seed)
    write("towns.csv", "region,material,fraction\nN,paper,0.8\nN,plastic,0.2\nS,paper,0.3\nS,plastic,0.7")
    run = scenario(
        'sources.shops = { burned = "people * rate", composition = "towns.csv", factors = "factors.csv" }'
    ).with_measures(
        [
            collection(pick.uniform(400, 1100), would_burn=0.8),
            collection(pick.uniform(5, 50), regions=pick.choice(["N", "N2", "S1"]), materials="paper"),
            {"kind": "collection", "share": pick.uniform(0, 0.2), "sources": "shops", "regions": "N"},
            {"kind": "switch", "share": 0.5, "materials": "plastic", "to": "pellets", "months": "1-4"},
            ban(0.5, "N2") | {"months": "3-6", "shifted": 0.4},
        ]
    )
    run = run.only_sources("shops") if seed % 3 == 0 else run
    area, towns = ("N", ["N1", "N2"]) if seed % 2 else ("X", ["N1", "N2", "S1"])
    sources = {"sources": "shops"} if seed % 3 == 0 else {}

    def emitted(each):
        each = each.only_sources("shops") if sources else each
        return each.emissions(pollutants="CO", regions=area)["emissions"].item()

    cuts = {}
    for choice in (each for count in (1, 2, 3) for each in combinations(towns, count)):
        with suppress(InputError):  # less would burn than is collected
            cuts[frozenset(choice)] = 1 - emitted(
                run.with_measures([ban(0.75, *choice) | sources])
            ) / emitted(run)
    for cut in cuts.values():
        found = run.target("CO", cut, regions=area)
        assert len(chosen(found)) == min(len(choice) for choice, own in cuts.items() if own > cut - 1e-9)
        assert found.regions["cumulative_percent"].iloc[-1] == pytest.approx(
            100 * cuts[frozenset(chosen(found))]
        )
    with pytest.raises(InputError, match="cannot be reached"):
        run.target("CO", max(cuts.values(), default=0) + 0.001, regions=area)


def test_ranking_per_resident_puts_the_rural_town_first(scenario, write):
    write("residents.csv", "region,population\nN1,100\nN2,600\nS1,6000")
    assert chosen(scenario(WITH_RESIDENTS).target("CO", "25 %", rank="per-resident")) == ["N1", "N2"]


@pytest.mark.parametrize(
    ("cut", "options", "cause"),
    [
        ("50", {}, 'cut: .* write "50 %"'),
        ("0 %", {}, "above 0"),
        ("10 %", {"compliance": "0 %"}, "the most is 0%"),
        ("10 %", {"rank": "per-resident"}, "needs an input `population`"),
        ("10 %", {"rank": "resident"}, "did you mean `per-resident`"),
        ("10 %", {"level": "month"}, "unknown level"),
        ("10 %", {"level": "province", "regions": "Ash"}, "only a part of a province"),
    ],
)
def test_a_bad_request_names_its_cause(base, cut, options, cause):
    with pytest.raises(InputError, match=cause):
        base.target("CO", cut, **options)


def test_pennsylvania_needs_31_counties_for_half(national):
    assert len(national.target("PM2.5", "50 %", compliance="75 %", regions="Pennsylvania").regions) == 31
    with pytest.raises(InputError, match="the most is 75%"):
        national.target("PM2.5", "80 %", compliance="75 %", regions="Pennsylvania")


def test_the_command_prints_a_row_for_each_region(base, cli):
    rows = cli("target", "base", "--pollutant", "CO", "--cut", "50%", "--format", "csv").rows
    assert list(rows[0])[:4] == ["region", "avoided", "cumulative_percent", "unit"]
    assert [float(row["cumulative_percent"]) for row in rows] == pytest.approx([45, 67.5])
