import pytest

from inventory.errors import InputError
from inventory.model.factors import Factor, Fuel
from inventory.notices import collect_notices
from inventory.readers.datasets.factors import read_factors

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
        ("wood,CH4,ND,g/kg", "`ND` is not a number"),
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
