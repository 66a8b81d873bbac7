import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

# The fixture is a frozen run, so examples cannot disturb each other through it.
quick = settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])

share = st.integers(0, 20).map(lambda twentieths: twentieths / 20)
small_share = share.map(lambda value: value / 4)
reach = {
    "regions": st.lists(st.sampled_from(["X", "N", "S", "N1", "N2"]), min_size=1, max_size=2),
    "materials": st.lists(st.sampled_from(["paper", "plastic"]), min_size=1, max_size=1),
}
months = st.lists(st.integers(1, 11), min_size=1, max_size=4)
ban = {"kind": st.just("ban"), "compliance": share, "coverage": share}
bans = st.fixed_dictionaries(ban, optional=reach) | st.fixed_dictionaries(
    {**ban, "months": months, "shifted": share}, optional=reach
)
collections = st.fixed_dictionaries(
    {"kind": st.just("collection"), "share": small_share}, optional={**reach, "months": months}
)
switches = st.fixed_dictionaries(
    {"kind": st.just("switch"), "share": small_share, "to": st.just("pellets"), "fuel_ratio": share},
    optional=reach,
)
measures = st.lists(bans | collections | switches, max_size=4)


def cells(run):
    return run.burned(["region", "material", "month"])["burned"]


@quick
@given(measures)
def test_mass_is_never_negative_and_towns_sum_to_their_province(base, measures):
    run = base.with_measures(measures)
    assert (cells(run) >= 0).all()
    ash, birch, cedar = run.emissions("town", pollutants="CO")["emissions"]
    assert run.emissions("province", pollutants="CO")["emissions"].tolist() == pytest.approx(
        [ash + birch, cedar]
    )


@quick
@given(measures.flatmap(lambda listed: st.tuples(st.just(listed), st.permutations(listed))))
def test_the_order_of_measures_does_not_matter(base, orders):
    first, second = (cells(base.with_measures(order)).tolist() for order in orders)
    assert first == pytest.approx(second, rel=1e-12, abs=1e-12)


@quick
@given(st.lists(bans, max_size=3), bans, share)
def test_more_compliance_never_adds_emissions(base, others, ban, gain):
    stricter = {**ban, "compliance": min(1.0, ban["compliance"] + gain)}
    lax, strict = (
        base.with_measures([*others, b]).emissions("region", pollutants="CO") for b in (ban, stricter)
    )
    assert (strict["emissions"] <= lax["emissions"] + 1e-9).all()
