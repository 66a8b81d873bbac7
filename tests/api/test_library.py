import pytest

from inventory.api.library import composition_carbon, factors
from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.datasets.factors import read_factors
from inventory.readers.library import bundled_dataset, bundled_names


def only(frame):
    [row] = frame[frame["phase"] == "whole"].itertuples()
    return row


def test_the_sets_are_listed():
    assert list(factors()["set"])[:6] == [
        "nei-2017-household",
        "ap42-tires",
        "ap42-plastic-film",
        "wang-2023",
        "pokhrel-2022",
        "christian-2010",
    ]


@pytest.mark.parametrize("name", bundled_names("factors"))
def test_a_printed_set_reads_back_as_itself(tmp_path, name):
    factors(name).to_csv(tmp_path / "copy.csv", index=False)
    copy, original = read_factors(tmp_path / "copy.csv"), bundled_dataset("factors", name, 2017).content
    assert copy.factors == original.factors
    assert {f.material: f.carbon for f in copy.fuels} == {
        f.material: f.carbon for f in original.fuels if f.carbon
    }


def test_one_pollutant_across_the_studies():
    with collect_notices() as notices:
        frame = factors(pollutants="carbon monoxide", unit="g/kg")
    values = frame[frame["phase"] == "whole"].set_index(["set", "material"])["value"]
    assert values["nei-2017-household", "mixed"] == 42.5  # 85 lb in 2,000
    assert values["wang-2023", "paper"] == 44.9
    assert values["christian-2010", "garbage"] == 45.3
    assert set(frame["unit"]) == {"g/kg"}
    assert any("`basis`" in notice for notice in notices)


def test_a_unit_also_converts_the_species():
    printed = only(factors("wang-2023", pollutants="NO", materials="Paper"))
    assert (printed.value, printed.expressed_as) == (0.63, "NO2")
    converted = only(factors("wang-2023", pollutants="NO", materials="paper", unit="lb/ton"))
    assert (converted.value, converted.sd) == pytest.approx((0.63 * 30 / 46 * 2, 0.16 * 30 / 46 * 2))
    assert (converted.expressed_as, converted.original) == ("NO", "0.63 g/kg as NO2")


def test_a_share_without_its_parent_becomes_a_mass(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text("material,pollutant,value,unit\nwood,PM2.5,8,g/kg\nwood,EC,25,% of PM2.5\n")
    assert list(factors(path)["unit"]) == ["g/kg", "% of PM25-PRI"]
    alone = only(factors(path, pollutants="EC"))
    assert (alone.value, alone.unit, alone.original) == (2, "g/kg", "25 % of PM25-PRI")
    assert list(factors(path, unit="mg/kg")["value"]) == [8000, 2000]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"set": "wang2023"}, "did you mean `wang-2023`"),
        ({"set": "absent.csv"}, "no such file"),
        ({"set": "ap42-tires", "pollutants": "CO"}, "ap42-tires has no factor for CO"),
        ({"pollutants": "benzen"}, "did you mean `Benzene`"),
        ({"materials": "papr"}, "did you mean `paper`"),
        ({"materials": "chunk", "pollutants": "NH3"}, "no factor for NH3 from chunk"),
        ({"set": "wang-2023", "unit": "t"}, "not a mass emitted per mass burned"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        factors(**arguments)


@pytest.mark.parametrize("prefix", ["", "sqlite:///"])
def test_a_lookup_creates_no_database(tmp_path, prefix):
    with pytest.raises(InputError, match="unknown factor set"):
        factors("mine", database=f"{prefix}{tmp_path / 'new.db'}")
    assert list(tmp_path.iterdir()) == []


def test_the_carbon_of_a_composition(tmp_path):
    assert composition_carbon("mexico-landfill") == pytest.approx(0.40, abs=0.005)  # Christian, Table 2
    (tmp_path / "mix.csv").write_text("material,fraction,combustible,carbon\nwood,0.8,1,0.5\nglass,0.2,0,\n")
    assert composition_carbon(tmp_path / "mix.csv") == pytest.approx(0.4)
    with pytest.raises(InputError, match="no `carbon` for paper, plastics"):
        composition_carbon("us-msw-2015")
    with pytest.raises(InputError, match="did you mean `zamdela`"):
        composition_carbon("zamdella")
