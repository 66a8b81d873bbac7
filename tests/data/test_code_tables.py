"""The bundled pollutants, SCCs and references, against each other and against EPA's code lists."""

import re
import tomllib
from collections import defaultdict
from pathlib import Path

import pandas as pd
import pytest

from inventory.model.pollutants import Pollutant, PollutantCatalogue

DATA = Path(__file__).resolve().parents[2] / "data"


def read(path):
    return pd.read_csv(DATA / path, dtype=str, keep_default_na=False)


def loose(text):
    return re.sub(r"[\W_]", "", text.casefold())


POLLUTANTS = read("pollutants.csv").set_index("code")
ALIASES = {code: tuple(filter(None, text.split("|"))) for code, text in POLLUTANTS.aliases.items()}
CATALOGUE = PollutantCatalogue(
    Pollutant(code, name, aliases=ALIASES[code]) for code, name in POLLUTANTS.name.items()
)
SETS = tomllib.loads((DATA / "factors/index.toml").read_text(encoding="utf-8"))
FACTORS = pd.concat(read(f"factors/{name}.csv") for name in SETS)


@pytest.fixture(scope="module")
def epa(shared):
    return read(shared / "formats/eis-pollutant-codes.csv").set_index("pollutant_code")


def test_every_spelling_finds_its_own_pollutant():
    assert POLLUTANTS.index.is_unique
    for code, name in POLLUTANTS.name.items():
        for text in (code, name, *ALIASES[code]):
            assert CATALOGUE.find(text).code == code, text


def test_only_two_pairs_differ_by_case_or_punctuation_alone():
    claims = defaultdict(set)
    for code, name in POLLUTANTS.name.items():
        for text in (code, name, *ALIASES[code]):
            claims[loose(text)].add(code)
    assert {text: codes for text, codes in claims.items() if len(codes) > 1} == {
        "co": {"CO", "7440484"},
        "k": {"potassium", "potassium-ion"},
    }


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("CO", "CO"),
        ("co", "CO"),
        ("Co", "7440484"),
        ("k", "potassium"),
        ("K+", "potassium-ion"),
        ("pm2.5", "PM25-PRI"),
        ("PM10", "PM10-PRI"),
        ("NOx", "NOX"),
        ("NO", "nitric-oxide"),
        ("NO2", "nitrogen-dioxide"),
        ("71-43-2", "71432"),
        ("CH3OH", "67561"),
        ("HCl", "7647010"),
        ("methyl benzene", "108883"),
        ("dimethyl benzene", "1330207"),
        ("Sb", "7440360"),
    ],
)
def test_usual_spellings(text, code):
    assert CATALOGUE.find(text).code == code


def test_no_alias_is_a_formula_that_isomers_share():
    formulas = POLLUTANTS.formula[POLLUTANTS.formula.str.match(r"C\d*H")]
    ambiguous = set(formulas[formulas.duplicated()])
    assert "C8H10" in ambiguous
    assert not ambiguous & {alias for aliases in ALIASES.values() for alias in aliases}


def test_printed_names_find_the_pollutant_of_their_row():
    # `NO (as NO2)` must not be an alias: a user's table would lose the conversion that it calls for.
    rows = FACTORS[~FACTORS.printed_name.isin(["NO (as NO2)", "Sum"])]
    assert [CATALOGUE.find(name).code for name in rows.printed_name] == list(rows.pollutant)


def test_pollutants_are_those_of_the_library_and_a_few_that_agencies_need():
    assert set(POLLUTANTS.index) ^ set(FACTORS.pollutant) == {
        "PM-CON",
        "PMFINE",
        "co2-fossil",
        "co2-biogenic",
    }


def test_pollutant_columns_are_well_formed():
    assert set(POLLUTANTS.eis) | set(POLLUTANTS.voc_toxic) == {"true", "false"}
    assert POLLUTANTS.formula.str.fullmatch(r"([A-Z][a-z]?\d*)*").all()
    wholes = set(POLLUTANTS.part_of) - {""}
    assert wholes == {"PM25-PRI", "NOX", "NMOC", "CO2"}
    assert set(POLLUTANTS.part_of[list(wholes)]) == {""}


def test_nei_toxics_fit_within_its_voc():
    nei = read("factors/nei-2017-household.csv").set_index("pollutant").value.astype(float)
    toxics = nei[nei.index.isin(POLLUTANTS.index[POLLUTANTS.voc_toxic == "true"])].sum()
    assert toxics <= 7.409
    # EPA's sum also counts dichloromethane, which the US definition of VOC exempts.
    assert toxics + nei["75092"] == pytest.approx(7.409, rel=1e-3)


def test_submittable_codes_are_epas_current_ones(epa):
    current = set(epa.index[epa.last_inventory_year == ""])
    assert set(POLLUTANTS.index[POLLUTANTS.eis == "true"]) == set(POLLUTANTS.index) & current
    derived = {code for code in POLLUTANTS.index[POLLUTANTS.eis == "false"] if not code.islower()}
    assert derived == {"EC", "OC", "SO4", "NO3", "PMFINE"}
    assert set(epa.last_inventory_year[list(derived)]) == {"1900"}


def test_numeric_codes_are_the_substances_that_epa_means(epa):
    for code in filter(str.isdigit, POLLUTANTS.index):
        name = re.sub(r" (&|and) compounds.*| \(CFC-11\)", "", epa.pollutant_name[code])
        assert CATALOGUE.find(name).code == code, name


def test_no_name_stands_in_for_a_current_code(epa):
    for code, name in epa.pollutant_name[epa.last_inventory_year == ""].items():
        found = CATALOGUE.find(name)
        assert found is None or not found.code.islower(), code


def test_voc_toxics_are_organic_air_toxics(epa):
    toxics = POLLUTANTS[POLLUTANTS.voc_toxic == "true"]
    assert set(epa.pollutant_type[toxics.index]) == {"HAP"}
    assert toxics.formula.str.match(r"$|C[\dH]").all()
    assert not {"75092", "7439976", "74908"} & set(toxics.index)


def test_sccs_are_current_nonpoint_codes(shared):
    ours = read("sccs.csv")
    listed = read(shared / "formats/scc-burning-2017.csv").set_index("Code").loc[ours.code]
    assert ours.code.is_unique
    assert "2610030000" in set(ours.code)
    assert set(listed.status) == {"Active"}
    assert set(listed["data category"]) == {"Nonpoint"}


@pytest.mark.parametrize("folder", ["factors", "compositions"])
def test_each_table_is_indexed_with_a_reference(folder):
    index = tomllib.loads((DATA / folder / "index.toml").read_text(encoding="utf-8"))
    assert set(index) == {path.stem for path in (DATA / folder).glob("*.csv")} - {"fuels"}
    for name, entry in index.items():
        assert entry["title"]
        assert entry["reference"] in set(read("references.csv").key)
        materials = set(read(f"{folder}/{name}.csv").material)
        assert set(entry.get("material_notices", {})) <= materials
        assert entry.get("measured_mix") in {None, *materials}
