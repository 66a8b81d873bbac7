"""Region codes and SCCs, as spreadsheets and people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inventory.errors import InputError
from inventory.model.recipes import parse_scc
from inventory.model.regions import Geography
from inventory.readers.datasets.geographies import us_counties

US = us_counties(2017)
counties = st.sampled_from(list(US.codes[US.is_leaf]))
sccs = st.from_regex(r"2[0-9]{9}", fullmatch=True)


def code_of(text, geography=US):
    return geography.codes[geography.find_current(text)]


@given(
    counties, st.sampled_from(["{code}", "{n}", "{n}.0", "{n},00", "'{code}", "0500000US{code}", " {code} "])
)
def test_a_county_code_however_it_was_saved(code, form):
    assert code_of(form.format(code=code, n=int(code))) == code


@given(counties, st.sampled_from([str, str.upper, str.lower]), st.booleans())
def test_a_county_by_its_name_and_state(code, case, abbreviated):
    county = US.position[code]
    state = (US.aliases if abbreviated else US.names)[US.parents[county]]
    assert code_of(case(f"{US.names[county]}, {state}")) == code


@given(st.integers(100, 99_999))
def test_a_number_never_means_another_county(number):
    code = f"{number:05}".removesuffix("000")
    assert [US.codes[index] for index in US.candidates(str(number))] == [code] * (code in US.position)


@given(st.text() | st.text("0123456789,. US'²"))
def test_any_text_gives_a_region_or_an_input_error(text):
    try:
        found = US.find(text)
    except InputError:
        return
    assert found
    assert all(0 <= index < len(US) for index in found)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Dona Ana, NM", "35013"),
        ("Mayagüez, Puerto Rico", "72097"),
        ("Saint Louis city, Missouri", "29510"),
        ("De Kalb, GA", "13089"),
        ("Georgia", "13"),
        ("1", "01"),
        ("13000", "13"),
        ("1000", "01"),
        ("00000", "US"),
        ("13 001", "13001"),
        ("13001 - Appling", "13001"),
        ("Appling County (13001)", "13001"),
        ("Washington (GA)", "13303"),
        ("Appling Co., GA", "13001"),
    ],
)
def test_names(text, code):
    assert code_of(text) == code


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Baltimore, Maryland", r"fits 2 regions: Baltimore County \(24005\).*Baltimore city \(24510\)"),
        ("001", "unknown region"),
        ("1001.5", "unknown region"),
        ("Autuaga County", "did you mean `Autauga County`"),
    ],
)
def test_what_names_no_single_region(text, cause):
    with pytest.raises(InputError, match=cause):
        US.find(text)


def test_a_geography_may_have_fifty_levels():
    def chain(count):
        codes = [f"R{depth}" for depth in range(count)]
        return Geography.build(codes, codes, ["", *codes[:-1]], codes)

    assert len(chain(50).level_names) == 50
    with pytest.raises(InputError, match="more than 50 deep"):
        chain(51)


def test_codes_that_differ_only_in_zeros_or_case_stay_apart():
    geography = Geography.build(["01", "1", "NA", "na"], list("abcd"), [""] * 4, ["region"] * 4)
    assert [code_of(code, geography) for code in ("01", "1", "NA", "na")] == ["01", "1", "NA", "na"]
    with pytest.raises(InputError, match="fits 2 regions"):
        geography.find("1.0")


@given(sccs, st.sampled_from(["{}{}{}{}", "{}{}{}{}.0", "{}{}{}{},00", "{}-{}-{}-{}", "{} {} {} {}"]))
def test_an_scc_however_it_was_saved(scc, form):
    assert parse_scc(form.format(scc[:2], scc[2:4], scc[4:7], scc[7:])) == scc


@given(sccs, st.integers(0, 8))
def test_an_scc_in_scientific_notation_is_refused(scc, places):
    with pytest.raises(InputError, match="rounded"):
        parse_scc(f"{int(scc):.{places}E}")


@given(st.text() | st.text("0123456789-. "))
def test_any_text_gives_the_digits_of_an_scc_or_an_input_error(text):
    try:
        scc = parse_scc(text)
    except InputError:
        return
    assert len(scc) in (8, 10)
    assert "".join(filter(str.isdigit, text)).startswith(scc)
