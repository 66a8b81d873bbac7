import pytest

pytestmark = pytest.mark.usefixtures("years")


def parts(cli, *arguments):
    rows = cli("why", *arguments, "--by", "county", "--format", "csv").rows
    return {(row["county"], row["driver"]): float(row["change"]) for row in rows}


def test_changed_counties_keep_their_drivers(cli, write):
    cli("run", write("double.toml", 'extends = "us-2023.toml"\ninputs.rate = "2 t/person/year"'))
    expected = {}
    for code, (before, after) in {
        "46102": (10, 11),
        "51019": (50, 52),
        "02261": (40, 43),
        "09": (110, 114),
    }.items():
        expected |= {(code, "people"): 1.5 * (after - before), (code, "rate"): (before + after) / 2}
    assert parts(cli, "us-2012", "double") == pytest.approx(expected)
    assert parts(cli, "double", "us-2012") == pytest.approx({key: -part for key, part in expected.items()})


def test_a_ban_on_a_county_that_only_one_year_has(cli, write):
    ban = 'extends = "us-2023.toml"\nmeasures = [{ kind = "ban", regions = "02063", compliance = "100 %" }]'
    cli("run", write("ban.toml", ban))
    # The ban ends 33 of the area's 43 t, and the same share of the 40 t of 2012.
    assert parts(cli, "us-2012", "ban", "--region", "AK") == pytest.approx(
        {("02261", "people"): 3 * (1 + 10 / 43) / 2, ("02261", "measures"): -33 / 43 * (40 + 43) / 2}
    )


def test_two_inputs_that_vary_within_a_changed_area_are_not_guessed_apart(cli, write):
    rate = 'inputs.rate = { value = "1 t/person/year", by_region = { "02063" = "2 t/person/year" } }'
    cli("run", write("local.toml", f'extends = "us-2023.toml"\n{rate}'))
    assert parts(cli, "us-2012", "local", "--region", "AK") == pytest.approx(
        {("02261", "redrawn regions"): 2 * 33 + 10 - 40}
    )
