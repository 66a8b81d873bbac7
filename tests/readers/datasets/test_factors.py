import pytest

from inventory.errors import InputError
from inventory.model.factors import Factor, Fuel
from inventory.notices import collect_notices
from inventory.readers.datasets.factors import read_factors
from inventory.units import factor_scale

HEADER = "material,pollutant,value,unit"


@pytest.fixture
def factors_of(tmp_path):
    def read(*lines):
        (tmp_path / "factors.csv").write_text("\n".join([*lines, ""]), encoding="utf-8")
        return read_factors(tmp_path / "factors.csv")

    return read


def test_names_become_codes_and_keys(factors_of):
    table = factors_of(
        "Material,Pollutant,Value,Unit,SD,Basis,Phase,Detected,Carbon (%)",
        "Plastic Bags,PM2.5,34,g kg⁻¹,2,Dry,smoldering,,84.4",
        "plastic_bags,71-43-2,,lbs./ton,,,,FALSE,",
    )
    assert table.factors == (
        Factor("plastic-bags", "PM25-PRI", 34, "g kg⁻¹", sd=2, basis="dry", phase="smouldering"),
        Factor("plastic-bags", "71432", None, "lbs./ton"),
    )
    assert table.fuels == (Fuel("plastic-bags", 0.844),)


def test_units_from_the_header(factors_of):
    [factor] = factors_of("fuel,species,EF (g/kg),sd (mg/kg)", "wood,CO,80,500").factors
    assert (factor.value, factor.unit, factor.sd) == (80, "g/kg", pytest.approx(0.5))


@pytest.mark.parametrize(("header", "cell"), [("sd", "25%"), ("sd (%)", "25")])
def test_an_sd_in_percent_is_of_the_value(factors_of, header, cell):
    assert factors_of(f"{HEADER},{header}", f"wood,CO,80,g/kg,{cell}").factors[0].sd == 20


@pytest.mark.parametrize("value", ["12.5", "12.5%"])
def test_a_share_of_another_pollutant(factors_of, value):
    share, _ = factors_of(HEADER, f"wood,BC,{value},% of pm2.5", "wood,PM2.5,8,g/kg").factors
    assert (share.pollutant, share.value, share.relative_to) == ("EC", 12.5, "PM25-PRI")


def test_nitrogen_oxides_weighed_as_another_molecule(factors_of):
    [factor] = factors_of(HEADER, "wood,NOx (as NO),3,g/kg").factors
    assert (factor.pollutant, factor.value * factor.species_ratio) == ("NOX", pytest.approx(4.6))


def test_pure_carbon_is_possible(factors_of):
    assert factors_of(HEADER, "coke,CO2,3664,g/kg").factors[0].value == 3664


def test_an_unknown_pollutant_and_a_misspelt_column_get_notices(factors_of):
    with collect_notices() as notices:
        [factor] = factors_of(f"{HEADER},bases", "wood,Benzeen,1,g/kg,dry").factors
    assert factor.pollutant == "benzeen"
    assert "if it means `basis`" in notices[0]
    assert "does not know" in notices[1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("wood,cresols,68.77,Mg/kg", "68.77 Mg/kg of 1319773 is physically impossible.*milligram"),
        ("wood,CO2,3.8,kg/kg", "physically impossible"),
        ("wood,PM10,1001,g/kg", "physically impossible"),
        ("wood,CH4,-1,g/kg", "negative"),
        ("wood,CH4,,g/kg", "blank; set `detected` to false"),
        ("wood,CH4,trace,g/kg", "`trace` is not a number"),
        ("wood,CH4,8 x 100,g/kg", "is not a number"),
        ("wood,CH4,8 ± 2 × 10^-3,g/kg", "is not a number"),
        ("wood,CH4,9-2,g/kg", "neither a number nor a range"),
        ("wood,CO2,400,g C/kg", "not a mass of the pollutant per mass burned"),
        ("wood,CH4,1,g/kg carbon", "not a mass of the pollutant per mass burned"),
        ("wood,CH4,1,g CO2e/kg", "cannot read|not a mass of the pollutant"),
        ("wood,NOX,1,g N/kg", "not a mass of the pollutant per mass burned"),
        ("charcoal kiln,CH4,1,g/kg charcoal", "not a mass of the pollutant per mass burned"),
        ("wood,CH4,1,g/kg air-dry fuel", "not a mass of the pollutant per mass burned"),
        ("wood,CH4,1,kg/ton waste", "ambiguous"),
        ("wood,CH4,1,g/kg dry fuel,,total", "basis is given as both total and dry"),
        ("wood,CH4,0,g/kg,false", "must be blank"),
        ("wood,CH4,5%,g/kg", "percentage"),
        ("wood,CH4,1,", "unit: it is blank"),
        ("wood,CH4,1,kg", "not a mass emitted per mass burned"),
        ("wood,CH4,1,kg/ton", "ambiguous"),
        ("wood,CH4,1,g/kg,,wet", "unknown basis `wet`"),
        ("wood,CH4,1,g/kg,,,flame", "unknown phase `flame`; did you mean `flaming`"),
        ("wood,CH4,1,g/kg,,,,NO2", "CH4 cannot be expressed as `NO2`"),
        ("Wood,pm 2.5,1,g/kg", "PM25-PRI of `wood` is also in row 2"),
        (",CH4,1,g/kg", "material is blank"),
        ("wood,,1,g/kg", "pollutant is blank"),
        ("wood,1975-09-02,1,g/kg", "is a date"),
        ("wood,9/2/1975,1,g/kg", "is a date"),
        ("wood,EC,5,% of CO", "needs a row with a value of CO"),
        ("wood,EC,120,% of PM2.5", "cannot be 120 % of it"),
    ],
)
def test_a_faulty_row_is_named(factors_of, row, cause):
    padded = row + "," * (7 - row.count(","))
    with pytest.raises(InputError, match=rf"factors\.csv: row 3: .*{cause}"):
        factors_of(f"{HEADER},detected,basis,phase,expressed_as", "wood,PM2.5,8,g/kg,,,,", padded)


def test_a_header_and_a_cell_that_disagree(factors_of):
    with pytest.raises(InputError, match="the row says lb/ton, but the header says g/kg"):
        factors_of("material,pollutant,value (g/kg),unit", "wood,CO,80,lb/ton")


def test_all_problems_are_listed_at_once(factors_of):
    with pytest.raises(
        InputError, match=r"4 problems\n.*row 2.*\n.*row 2.*\n.*row 3.*\n.*row 4: .*carbon 0\.5"
    ):
        factors_of(
            f"{HEADER},basis,carbon", "wood,CO,-1,g/kg,wet,0.5", "wood,CO2,9,kg/kg,,", "wood,CH4,1,g/kg,,0.4"
        )


def test_a_totals_row_is_left_out(factors_of):
    with collect_notices() as notices:
        table = factors_of(HEADER, "total,CO,80,g/kg", "total,CH4,5,g/kg", "Total,,85,")
    assert [factor.pollutant for factor in table.factors] == ["CO", "CH4"]
    assert "Row 4" in notices[0]


@pytest.mark.parametrize(
    ("unit", "g_per_kg", "basis"),
    [
        ("kg/Mg waste", 1, "total"),
        ("lb/ton burned", 0.5, "total"),
        ("lb/1000 lb", 1, "total"),
        ("lb/1,000 tons of refuse burned", 0.0005, "total"),
        ("lb/short_ton fuel", 0.5, "total"),
        ("g kg-1 dry matter", 1, "dry"),
        ("g kg⁻¹ DM", 1, "dry"),
        ("g·kg−1 (d.w.)", 1, "dry"),
        ("g (kg dry fuel)-1", 1, "dry"),
        ("g kg_fuel^-1", 1, "total"),
        ("g/kgDM", 1, "dry"),
        ("mg/kg-fuel", 0.001, "total"),
        ("g CO per kg of oven-dry wood", 1, "dry"),
        ("gCO/kg, dry basis", 1, "dry"),
        ("kg/tonne (as received)", 1, "total"),
        ("g/kg rice husk", 1, "total"),
        ("lb/ton combustible waste", 0.5, "combustible"),
    ],
)
def test_units_that_name_the_fuel(factors_of, unit, g_per_kg, basis):
    in_cell = factors_of(HEADER, f'Rice husk,CO,1,"{unit}"')
    in_header = factors_of(f'material,pollutant,"EF [{unit}]"', "Rice husk,CO,1")
    for [factor] in (in_cell.factors, in_header.factors):
        assert (1000 * factor_scale(factor.unit), factor.basis) == (pytest.approx(g_per_kg), basis)


def test_a_headers_remark_gives_the_basis(factors_of):
    assert factors_of("material,pollutant,EF (dry basis),unit", "wood,CO,80,g/kg").factors[0].basis == "dry"


def test_a_scale_in_the_header_is_not_ignored_in_silence(factors_of):
    with collect_notices() as notices:
        factors_of("material,pollutant,EF (×10^-3),unit", "wood,CO,80,g/kg")
    assert "`×10^-3`, which is not applied" in notices[0]


def test_a_unit_that_names_the_molecule(factors_of):
    nox, black_carbon, magnesium = factors_of(
        HEADER, "wood,NOx,3,g NO/kg", "wood,BC,1,gC/kg", "wood,Mg,2,g/Mg fuel"
    ).factors
    assert nox.value * nox.species_ratio == pytest.approx(4.6)
    assert (black_carbon.unit, magnesium.unit) == ("g/kg", "g/Mg")


@pytest.mark.parametrize(
    ("cell", "value", "sd", "notice"),
    [
        ("8 ± 2", 8, 2, None),
        ("8.5+/-2.5", 8.5, 2.5, None),
        ("8,5 ± 2,1", 8.5, 2.1, None),
        ("8 (± 2)", 8, 2, None),
        ("8 ± 25%", 8, 2, None),
        ("8 ± 2 (n = 5)", 8, 2, None),
        ("8.2ᵃ", 8.2, None, None),
        ("8.2 ± 1 b", 8.2, 1, None),
        ("~8*", 8, None, None),
        ("1.2 × 10⁻³", 0.0012, None, None),
        ("1.2x10-3", 0.0012, None, None),
        ("1.2E−03 ± 2E−04", 0.0012, 0.0002, None),
        ("(1.2 ± 0.3) × 10^2", 120, 30, None),
        ("8 (2)", 8, 2, "read as a standard deviation"),
        ("0.6 (0.25–0.8)", 0.6, None, "range is not used"),
        ("108–119", 113.5, None, "middle of the range"),
        *((mark, None, None, None) for mark in ("n.d.", "ND", "bdl", "<LOD", "< 0.01", "not detected")),
    ],
)
def test_values_as_journals_print_them(factors_of, cell, value, sd, notice):
    with collect_notices() as notices:
        [factor] = factors_of(HEADER, f'wood,CO,"{cell}",g/kg').factors
    assert (factor.value, factor.sd, factor.inferred) == (value, sd, cell == "108–119")
    assert [notice in text for text in notices] == ([True] if notice else [])


def test_a_value_with_its_sd_shows_the_files_decimal_mark(factors_of):
    table = factors_of("material;pollutant;value;unit", "wood;CO;8,5 ± 2;g/kg", "wood;CH4;1,453;g/kg")
    assert [factor.value for factor in table.factors] == [8.5, 1.453]


def test_an_sd_in_its_own_column_may_keep_its_sign(factors_of):
    assert factors_of(f"{HEADER},sd", "wood,CO,8,g/kg,± 2").factors[0].sd == 2
    with pytest.raises(InputError, match="keep one"):
        factors_of(f"{HEADER},sd", "wood,CO,8 ± 1,g/kg,2")


def test_what_was_not_measured_is_left_out_with_a_notice(factors_of):
    with collect_notices() as notices:
        table = factors_of(HEADER, "wood,CO,8,g/kg", "wood,SO2,–,g/kg", "wood,NH3,n.m.,g/kg")
    assert [factor.pollutant for factor in table.factors] == ["CO"]
    assert "not measured" in notices[0]
    assert "(row 3, 4)" in notices[0]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("PCDD/F,10,ug I-TEQ/Mg,", "pcdd/f (i-teq)"),
        ("PCDD/F,10,ngTEQ/kg waste,", "pcdd/f (teq)"),
        ("PCBs,10,µg WHO2005-TEQ t-1,", "polychlorinated biphenyls (who2005-teq)"),
        ("PCBs,10,ug/t,WHO-TEQ", "polychlorinated biphenyls (who-teq)"),
        ("PAH,10,ug BaPeq/t,", "pah (bap-teq)"),
        ("PCDD/F (TEQ),10,ug TEQ/t,", "pcdd/f (teq)"),
    ],
)
def test_a_toxic_equivalent_is_a_pollutant_of_its_own(factors_of, row, code):
    with collect_notices() as notices:
        [factor] = factors_of(f"{HEADER},expressed_as", f"mixed,{row}").factors
    assert (factor.pollutant, factor.value * factor_scale(factor.unit)) == (code, pytest.approx(1e-11))
    assert "not the mass emitted" in notices[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Year", "2015"), ("Jahr", "2015"), ("Status", "final"), ("Flag", "superseded"), ("Provincia", "Lima")],
)
def test_a_column_that_limits_a_row_is_not_ignored_in_silence(factors_of, heading, cell):
    with collect_notices() as notices:
        factors_of(f"{HEADER},{heading},n", f"wood,CO,8,g/kg,{cell},3")
    [notice] = notices
    assert f"`{heading}` ({cell}) is not read" in notice


def test_rows_for_several_years_are_chosen_with_where(factors_of, tmp_path):
    with pytest.raises(InputError, match=r'each `year` .* where = { "year" = "2015" }'):
        factors_of(f"n,{HEADER},year", "3,wood,CO,8,g/kg,2015", "4,wood,CO,9,g/kg,2020")
    with collect_notices() as notices:
        [factor] = read_factors(tmp_path / "factors.csv", where={"year": ["2020"]}).factors
    assert (factor.value, notices) == (9, [])
