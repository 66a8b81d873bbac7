"""What a collection takes, and where it goes."""

import pytest

from inventory import InputError
from inventory.engine.mass_burned import collected_masses

STOVES = 'sources.stoves = { burned = "3 * people * rate", material = "pellets", factors = "factors.csv" }\n'
LANDFILL = {"site": "Shallow dump", "climate": "tropical_wet", "oxidised": "10 %"}


def collected(run):
    return collected_masses(run._state.result.calculation)


def collection(**keys):
    return {"kind": "collection", **keys}


def test_all_that_is_collected_is_split_by_what_the_bans_left(base):
    ban = {"kind": "ban", "regions": "N2", "materials": "paper", "compliance": 1}
    (part,) = collected(base.with_measures([collection(regions="N", mass="50 t", would_burn=0.8), ban]))
    # Ash burns 50, 30 and 20 t of paper, plastic and glass, and Birch 0, 90 and 60 t. A fifth is collected.
    assert (part.kg / 1000).ravel().tolist() == pytest.approx([10, 6, 4, 0, 18, 12])
    assert part.pieces.tolist() == [0, 1]


def test_a_share_of_some_materials_and_months(base):
    (part,) = collected(base.with_measures([collection(share=0.5, materials="plastic", months=[1])]))
    assert (part.kg.sum(axis=0) / 1000).tolist() == pytest.approx([0, 150 * 31 / 365, 0])


def test_waste_is_still_collected_where_a_ban_has_ended_the_burning(base):
    run = base.with_measures([collection(mass="10 t", would_burn=0), {"kind": "ban", "compliance": 1}])
    (part,) = collected(run)
    assert part.kg.sum() == pytest.approx(10_000)


def test_a_hidden_source_keeps_its_part_of_a_mass(scenario):
    homes = scenario(
        STOVES
        + 'measures = [{ kind = "collection", mass = { value = "400 t", low = "0 t", high = "800 t" } }]'
    ).only_sources("homes")
    # Homes burn a quarter of the 4,000 t, so they lose 100 t. CO is 5 % of their mass.
    assert [part.kg.sum() for part in collected(homes)] == pytest.approx([100_000])
    assert {s.name: s.value for s in homes.explain("X", "CO").steps}[
        "burned after collections"
    ] == pytest.approx(900)
    high = homes.uncertainty(pollutants="CO").intervals["high"].item()
    assert high == pytest.approx(50 - 5 * 0.05**0.5, rel=0.001)


def test_the_landfill_and_the_diesel_are_stored(base, project):
    project.save(
        base.with_measures([collection(share=0.1, landfill=LANDFILL, diesel="0.005 L/kg")]), "trucks"
    )
    (m,) = project.get("trucks")._state.result.calculation.measures
    assert (m.site, m.climate) == ("shallow-dump", "tropical-wet")
    assert (m.oxidised, m.captured, m.diesel_l_per_t) == pytest.approx((0.1, 0, 5))


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (collection(share=0.1, landfill={"site": "managed"}), "give its `climate`, one of temperate-dry"),
        (collection(share=0.1, landfill=LANDFILL | {"site": "manged"}), "did you mean `managed`"),
        (collection(share=0.1, landfill=LANDFILL | {"captured": 50}), 'captured.*write "50 %"'),
        (collection(share=0.1, diesel="5 L"), "diesel: expected a value in L/t"),
        (collection(share=0.1, diesel="-5 L/t"), "negative"),
        ({"kind": "ban", "diesel": "5 L/t"}, "a ban has no `diesel`"),
    ],
)
def test_a_bad_landfill_or_diesel_is_refused(base, measure, message):
    with pytest.raises(InputError, match=message):
        base.with_measures([measure])


def test_a_collection_warns_of_landfill_gas_unless_it_names_a_landfill(scenario, write):
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO2,1400,g/kg\nmixed,CO,40,g/kg")
    run = scenario("")
    (notice,) = [n for n in run.with_measures([collection(share=0.1)]).notices if "landfill gas" in n]
    assert (notice.is_caveat, notice.pollutants) == (False, ("CO2",))
    assert "landfill gas" not in " ".join(
        run.with_measures([collection(share=0.1, landfill=LANDFILL)]).notices
    )
