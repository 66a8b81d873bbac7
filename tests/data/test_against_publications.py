"""Each bundled number, against the text of its publication."""

import re
from pathlib import Path
from statistics import mean, stdev

import pandas as pd
import pytest

DATA = Path(__file__).resolve().parents[2] / "data"


def read(path):
    return pd.read_csv(DATA / f"{path}.csv", dtype=str, keep_default_na=False)


def fuel_carbon(name):
    rows = read("factors/fuels")
    return rows[rows.set == name].set_index("material").carbon.astype(float)


def between(text, start, end):
    return text.split(start, 1)[1].split(end, 1)[0]


def table(text, start, end):
    """The tab-separated lines between two phrases, as lists of cells."""
    return [line.split("\t") for line in between(text, start, end).splitlines() if "\t" in line]


def labelled(lines):
    """Each line's cells under its label, with the typesetting taken out of the label."""
    markup = r"<sup>[a-d]</sup>|</?su[bp]>|\\text|[${}_ ]"
    return {re.sub(markup, "", label).replace("HfO", "HFO").upper(): cells for label, *cells in lines}


def last_digit(number):
    return 10.0 ** -len(number.partition(".")[2])


@pytest.fixture(scope="module")
def texts(shared):
    return {
        "-".join(path.stem.split("-")[:2]): path.read_text(encoding="utf-8")
        for path in (shared / "sources").glob("*.txt")
    }


def test_nei_table_3(texts):
    blocks = between(texts["epa-nei"], "Reference & Table No.", "\na. Emissions").strip().split("\n\n")
    for block, row in zip(blocks, read("factors/nei-2017-household").itertuples(), strict=True):
        name, code, original, unit, converted = (line.strip() for line in block.splitlines()[:5])
        assert (row.printed_name, row.pollutant) == (name, code)
        assert row.value == (original if unit == "lbs./ton" else converted)
        assert row.original == ("" if original == "-" else f"{original} {unit.replace('lbs.', 'lb')}")


def test_nei_table_1(texts):
    labels = {"metals": "Total Metals", "rubber-leather": "Rubber/leather", "inorganic": "inorganic"}
    for row in read("compositions/us-msw-2015").itertuples():
        label = labels.get(row.material, "\t" + row.material.title())
        tons = re.search(rf"{label}\n\t([\d.]+)\n", texts["epa-nei"])[1]
        assert row.note.startswith(f"{tons} million")
        assert float(row.fraction) == pytest.approx(float(tons) / (257.46 - 34.50), abs=1e-10)


@pytest.mark.parametrize(("material", "column"), [("chunk", 1), ("shredded", 3)])
def test_tyre_tables_2_1_and_2_2(texts, material, column):
    lines = table(texts["epa-ap42"], "Table 2-1\n", "3.0 OPEN BURNING")
    printed = {line[0]: line[column : column + 2] for line in lines if line[1][0].isdigit()}
    accounted = []
    for row in read("factors/ap42-tires").query("material == @material").itertuples():
        milligrams, pounds = printed[row.printed_name]
        assert (row.value or "0.00") == milligrams
        assert float(row.value or 0) * 2 == pytest.approx(float(pounds), abs=0.011)
        assert (row.unit, row.rating) == ("mg/kg", "D" if row.source.endswith("2-2") else "C")
        accounted.append(row.printed_name)
        for value, name in re.findall(r"([\d.]+) as (.+?) \(Table", row.note):
            assert printed[name][0] == value
            assert float(value) < float(row.value)
            accounted.append(name)
    assert sorted(accounted) == sorted(printed)


def test_film_tables_4_1_and_4_2(texts):
    lines = [line for line in table(texts["epa-ap42"], "Table 4-1\n", "5.0 OPEN") if line[1].startswith("(")]
    printed = {metric[0]: (metric, us) for metric, us in zip(lines[::2], lines[1::2], strict=True)}
    columns = {"unused-pile": 2, "unused-forced-air": 3, "used-pile": 4, "used-forced-air": 5}
    rows = read("factors/ap42-plastic-film")
    assert len(rows) == 4 * len(printed)
    for row in rows.itertuples():
        metric, us = printed[row.printed_name]
        assert metric[1].startswith(f"({row.unit} ")
        assert (row.value or "0.00") == metric[columns[row.material]]
        pounds = float(row.value or 0) * {"mg/kg": 2, "ug/kg": 0.002}[row.unit]
        assert pounds == pytest.approx(float(us[columns[row.material]]), abs=0.00011)


def test_wang_table_2(texts):
    lines = table(texts["wang-2023"], "\\mathbf{PM}_{10}\n", "Table 2: Measured")[:30]
    rows = read("factors/wang-2023").query("pollutant != 'EC'")
    order = ["CO2", "CO", "nitric-oxide", "nitrogen-dioxide", "NOX", "SO2", "PM25-PRI", "PM10-PRI"]
    phases = {"Flaming": "flaming", "Smoldering": "smouldering", "Total": "whole"}
    printed = {
        (rows.material.unique()[number // 3], phases[line[1]], pollutant): cell
        for number, line in enumerate(lines)
        if line[2]
        for pollutant, cell in zip(order, line[3:], strict=True)
    }
    assert {(r.material, r.phase, r.pollutant): f"{r.value} ± {r.sd}" for r in rows.itertuples()} == printed


def test_wang_elemental_carbon(texts):
    section = texts["wang-2023"].split("S3.1 Paper")[1]
    printed = re.findall(r"([\d.]+)% of \$?PM_\{2\.5\}", section)
    assert list(read("factors/wang-2023").query("pollutant == 'EC'").value) == printed


def test_wang_moisture_and_carbon(texts):
    moisture = dict(table(texts["wang-2023"], "Table S1: Moisture", "Table S2: Major"))
    carbon = {line[0]: line[1] for line in table(texts["wang-2023"], "Table S2: Major", "Table S3: Ash")}

    def label(material):
        name = "vegetation" if material.startswith("vegetation") else material.replace("-", " ")
        (found,) = (printed for printed in moisture if name in printed.lower())
        return found

    for material, share in fuel_carbon("wang-2023").items():
        assert carbon[label(material)].startswith(f"{share * 100:.2f} ±")
    for row in read("compositions/zamdela").query("combustible == '1'").itertuples():
        assert float(row.moisture) * 100 == pytest.approx(float(moisture[label(row.material)]))


def test_pokhrel_tables_1_and_2(texts):
    rows = read("factors/pokhrel-2022").query("phase == 'whole'")
    printed = {
        (fuel.lower().replace(" ", "-"), pollutant): cell
        for fuel, _, *cells in table(texts["pokhrel-2022"], "CO EF\tNO EF", "Table 2. Fuel")
        for pollutant, cell in zip(["CO2", "CO", "nitric-oxide"], cells, strict=True)
    }
    assert {(row.material, row.pollutant): f"{row.value} ({row.sd})" for row in rows.itertuples()} == printed
    fuels = table(texts["pokhrel-2022"], "Table 1: The elemental", "2.2 Instrumentation")[2:]
    for (material, share), line in zip(fuel_carbon("pokhrel-2022").items(), fuels, strict=True):
        assert material.replace("-", " ") in line[0].lower()
        assert f"{share * 100:.1f}" == line[2]


def test_pokhrel_aerosol_species(texts):
    rows = read("factors/pokhrel-2022").query("material == 'all-fuels'").set_index("printed_name")
    ions = (f"{rows.value[ion]} ({rows.sd[ion]})" for ion in ["sulfate", "nitrate", "ammonium", "chloride"])
    sentence = "{}, {}, {}, and {} g kg⁻¹ for sulfate, nitrate, 423 ammonium, and chloride".format(*ions)
    assert sentence in texts["pokhrel-2022"]
    assert f"OA EF ({rows.value['OA']} \\pm 415 {rows.sd['OA']} g" in texts["pokhrel-2022"]


@pytest.mark.parametrize(
    ("material", "number", "fires", "has_sd"),
    [
        ("open-cooking", 3, slice(0, 8), True),
        ("patsari-kitchen", 3, slice(10, 12), False),
        ("patsari-chimney", 3, slice(13, 15), False),
        ("garbage", 5, slice(0, 4), True),
        ("brick-kiln", 5, slice(6, 9), True),
        ("crop-stubble", 5, slice(11, 13), False),
        ("charcoal-kiln", 6, slice(0, 4), True),
    ],
)
def test_christian_gases_are_the_printed_means_over_fires(texts, material, number, fires, has_sd):
    lines = table(texts["christian-2010"], f"**Table {number}.**", "MeOH – methanol")
    first = next(index for index, line in enumerate(lines) if "EF" in line) + 1
    printed = {
        name: cells
        for name, cells in labelled(lines[first:]).items()
        if cells[fires.stop] and name != "PM2.5"
    }
    rows = read("factors/christian-2010").query("material == @material and pollutant != 'PM25-PRI'")
    rows = rows[rows.source.str.endswith(f"Table {number}")]
    assert list(rows.printed_name.str.upper()) == list(printed)
    for row, cells in zip(rows.itertuples(), printed.values(), strict=True):
        assert (row.value, row.sd) == (cells[fires.stop], cells[fires.stop + 1] if has_sd else "")
        single = [cell for cell in cells[fires] if cell]
        rounding = max(map(last_digit, [row.value, *single]))
        assert float(row.value) == pytest.approx(mean(map(float, single)), abs=rounding)


@pytest.mark.parametrize(
    ("material", "fires"),
    [
        ("open-cooking", slice(0, 5)),
        ("garbage", slice(5, 8)),
        ("brick-kiln", slice(8, 10)),
        ("charcoal-kiln", slice(10, 12)),
        ("crop-stubble", slice(12, 13)),
    ],
)
def test_christian_particle_species_are_means_over_table_4(texts, material, fires):
    lines = labelled(table(texts["christian-2010"], "TOT (Thermal", "Data set is limited"))
    printed = {
        name: [float(cell) for cell in cells[fires] if cell]
        for name, cells in lines.items()
        if any(cells[fires]) and name != "EC/OC"
    }
    rows = read("factors/christian-2010").query("material == @material and source.str.endswith('Table 4')")
    given_in_the_text = {"garbage": {"SB", "SUM"}, "open-cooking": {"SUM"}}.get(material, set())
    assert set(rows.printed_name.str.upper()) == set(printed) - given_in_the_text
    for row in rows.itertuples():
        single = printed[row.printed_name.upper()]
        assert float(row.value) == pytest.approx(mean(single), rel=0.005)
        assert float(row.sd or 0) == pytest.approx(stdev(single) if single[1:] else 0, rel=0.005)
        assert (row.inferred == "true") == (len(single) > 1)


def test_christian_table_4_columns_add_up_to_their_printed_sums(texts):
    """A cell of any weight that had slipped into the next column would break two sums."""
    lines = labelled(table(texts["christian-2010"], "TOT (Thermal", "Data set is limited"))
    cells = pd.DataFrame(lines).replace("", "0").astype(float)
    species = cells.drop(columns=["EC/OC", "LEVOGLUCOSAN", "MANNOSAN", "GALACTOSAN", "SUM"])
    assert list(species.sum(axis=1) + 0.4 * cells.OC) == pytest.approx(list(cells.SUM), abs=0.012)


def test_christian_figures_outside_the_columns_of_means(texts):
    text = texts["christian-2010"]
    rows = read("factors/christian-2010").set_index(["material", "printed_name"])
    for species, lead in [("PM2.5", "is about"), ("Sb", "garbage burning smoke was")]:
        row = rows.loc["garbage", species]
        assert f"{lead} ${row.value} \\pm {row.sd}$ g/kg" in re.sub(" +", " ", text)
    fires = [float(cell) for cell in labelled(table(text, "**Table 3.**", "MeOH – "))["PM2.5"][:4]]
    row = rows.loc["open-cooking", "PM2.5"]
    assert (float(row.value), float(row.sd)) == pytest.approx((mean(fires), stdev(fires)), abs=0.01)


def test_christian_table_2(texts):
    lines = table(texts["christian-2010"], "**Table 2.**", "\nnet\t")[1:]
    for row, line in zip(read("compositions/mexico-landfill").itertuples(), lines, strict=True):
        assert row.material[:4] in line[0]
        assert [row.fraction, row.carbon] == line[2:]


def plain_signs(text):
    return re.sub(r" ?(±|\{\\pm\}|<u>\+</u>) ?", "±", text).replace("$", "")


def wang_table_3(texts, fuel, reference):
    """A row of the pages that are not transposed, as its cells from CO2 to PM10."""
    lines = [line.split("\t") for line in plain_signs(texts["wang-2023"]).splitlines()]
    (cells,) = [line for line in lines if len(line) == 10 and fuel in line and reference in "".join(line)]
    cells = cells if cells[2] == fuel else cells[::-1]  # one page has its columns in reverse
    return dict(zip(["CO2", "CO", "NOX", "SO2", "PM25-PRI", "PM10-PRI"], cells[3:9], strict=True))


@pytest.mark.parametrize("name", ["tires", "plastic-film", "vegetation"])
def test_the_rows_that_wang_quotes(texts, name):
    fuels = {
        "chunk": "Chunk tire",
        "shredded": "Shredded tire",
        "shredded-field": "Shredded tires",
        "mixed": "Agricultural plastic film",
        "savanna": "Savanna vegetation",
        "crop-residue": "Crop residue",
    }
    rows = read(f"factors/literature-{name}").query("material != 'wheat'")
    for row in rows.itertuples():
        author = row.source.split()[0]
        fuel = "Shredded tire" if author == "Stockwell" else fuels.get(row.material, row.material.title())
        stored = row.original.removesuffix(" g/kg") or "±".join(filter(None, [row.value, row.sd]))
        assert wang_table_3(texts, fuel, author)[row.pollutant].replace("-", "–") == stored
        if row.original:
            assert float(row.value) == mean(map(float, stored.split("–")))


def test_the_row_for_wheat_that_wang_quotes(texts):
    """It is on the transposed page, where it is the last column."""
    page = between(texts["wang-2023"], "(EMEP/EEA, 2019)\t(Ni et al.", "mc: moisture content")
    printed = [cell for line in plain_signs(page).splitlines()[2:9] for cell in line.split("\t")[20:21]]
    rows = read("factors/literature-vegetation").query("material == 'wheat'")
    assert list(filter(None, printed)) == ["Wheat", *(rows.value + "±" + rows.sd)]


def test_fuel_nitrogen_and_flaming_shares(texts):
    fuels = read("factors/fuels")
    lines = table(texts["pokhrel-2022"], "Table 1: The elemental", "2.2 Instrumentation")[2:]
    nitrogen = fuels[fuels.set == "pokhrel-2022"].nitrogen.astype(float)
    assert [f"{share * 100:.1f}" for share in nitrogen] == [line[4] for line in lines]
    lines = table(texts["wang-2023"], "Burned Fuel Mass", "T 11 4")
    printed = [float(line[2].split(" ±")[0] or 0) / 100 for line in lines if line[1] == "Flaming"]
    assert list(fuels[fuels.set == "wang-2023"].flaming_share.astype(float)) == pytest.approx(printed)
