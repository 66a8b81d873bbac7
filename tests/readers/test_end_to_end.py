"""Files as analysts save them, from the command line to a result or a message."""

import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from inventory import limits

RECIPE = """\
title = "Doña Ana and others"
year = 2017
geography = "us-counties"
regions = ["01001", "35013", "72097"]

[inputs]
waste = { from = "waste.csv" }
share = { from = "waste.csv", unit = "1" }

[sources.home]
scc = "2610030000"
burned = "waste * share"
composition = "mix.csv"
factors = "factors.csv"
"""
WASTE = "region,waste (t/yr),share\n01001,980,0.1\n35013,58805,0.5932\n72097,1200.5,0.25\n"
FACTORS = "material,pollutant,value,unit\npaper,CO,40.5,g/kg\nplastic,CO,19,g/kg\n"
MIX = "material,fraction,combustible\npaper,0.6,1\nplastic,0.3,1\nglass,0.1,0\n"
TABLES = {"waste.csv": WASTE, "factors.csv": FACTORS, "mix.csv": MIX}
# waste × share × (0.6 × 40.5 + 0.3 × 19 = 30 g/kg), in tonnes
CO = {"01001": 2.94, "35013": 1046.49378, "72097": 9.00375}


@pytest.fixture
def run(cli, tmp_path):
    """Runs the recipe after changing its text, or any of its files."""

    def run_with(*, recipe=RECIPE, change=("", ""), **changed):
        recipe = recipe.replace(*change) if isinstance(recipe, str) else recipe
        files = TABLES | {"r.toml": recipe} | {f"{name}.csv": text for name, text in changed.items()}
        for name, content in files.items():
            if content is not None:
                (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("run", "r.toml")

    return run_with


@pytest.fixture
def emitted(cli):
    def by_region(outcome):
        assert outcome.code == 0, outcome.err
        rows = cli("show", "r", "--by", "region", "--pollutant", "CO", "--format", "csv").rows
        return pytest.approx({row["region"]: float(row["emissions"]) for row in rows})

    return by_region


@pytest.fixture
def refused(cli):
    def check(outcome, *causes):
        assert (outcome.code, outcome.out) == (2, "")
        for cause in causes:
            assert cause in outcome.err
        assert cli("list", "runs", "--format", "csv").rows == []
        assert ".csv" not in cli("list", "datasets", "--format", "csv").out

    return check


def typed_rows(text):
    def typed(cell):
        return float(cell) if cell[0].isdigit() else cell

    return [[typed(cell) for cell in line.split(",")] for line in text.splitlines()]


def save_xlsx(rows, path):
    book = openpyxl.Workbook()
    for row in [["A title"], [], *rows]:
        book.active.append(row)
    for row in book.active.iter_rows():
        for cell in row:
            if isinstance(cell.value, float) and cell.value < 1:
                cell.number_format = "0.00%"
    book.save(path)


def save_xls(rows, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            sheet.write(down, across, value)
    book.save(path)


def save_ods(rows, path):
    def cell(value):
        if isinstance(value, str):
            return f'<t:table-cell o:value-type="string"><x:p>{value}</x:p></t:table-cell>'
        return f'<t:table-cell o:value-type="float" o:value="{value}"/>'

    names = {"o": "office", "t": "table", "x": "text"}
    spaces = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in names.items())
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}</t:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<o:document-content {spaces}><o:body><o:spreadsheet><t:table t:name="data">{body}</t:table>'
            "</o:spreadsheet></o:body></o:document-content>",
        )


def save_parquet(rows, path):
    pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path)


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods, save_parquet])
def test_every_table_as_a_workbook_or_parquet(run, emitted, tmp_path, save):
    suffix = save.__name__.replace("save_", ".")
    for name, text in TABLES.items():
        save(typed_rows(text), str(tmp_path / name.replace(".csv", suffix)))
    assert emitted(run(change=(".csv", suffix), waste=None, factors=None, mix=None)) == CO


RESAVED = {
    "clean": lambda text: text,
    "tabs": lambda text: text.replace(",", "\t"),
    "byte-order mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "spaces": lambda text: text.replace(",", "\xa0, ").replace("\n", " \n"),
    "title case": lambda text: text[:6].upper() + text[6:].replace("share", "Share").replace("unit", "UNIT"),
    "title and notes": lambda text: "Table 1\n\n" + text.replace("\n", "\n,,\n") + "\nSource: a survey.\n",
}


@pytest.mark.parametrize("form", RESAVED)
def test_every_table_as_resaved_text(run, emitted, form):
    assert emitted(run(**{name[:-4]: RESAVED[form](text) for name, text in TABLES.items()})) == CO


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_saved_by_notepad(run, emitted, encoding):
    outcome = run(recipe=RECIPE.replace("\n", "\r\n").encode(encoding))
    assert emitted(outcome) == CO
    assert "Doña Ana and others" in outcome.out


@pytest.mark.parametrize(
    ("header", "regions"),
    [
        ("FIPS", ["1001", "35013.0", "0500000US72097"]),
        ("state,county", ["1,1", "35,013", "72,97"]),
        ("County,State", ["Autauga,Alabama", "Doña Ana County,NM", "Mayagüez,Puerto Rico"]),
        ("state,county_code", ["AL,1", "New Mexico,013", "PR,97"]),
    ],
)
def test_counties_however_they_are_named(run, emitted, header, regions):
    rows = zip(
        [header, *regions], ["waste (t/yr),share", "980,10%", '"58,805",59.32%', '"1,200.5",25%'], strict=True
    )
    assert emitted(run(waste="".join(f"{a},{b}\n" for a, b in rows).encode("cp1252"))) == CO


@pytest.mark.parametrize("scc", ["2610030000.0", '"2610030000.0"', '"26-10-030-000"'])
def test_an_scc_however_it_is_written(run, cli, scc):
    run(change=('"2610030000"', scc))
    assert [row["scc"] for row in cli("show", "r", "--by", "scc", "--format", "csv").rows] == ["2610030000"]


def test_a_retired_county_is_carried_forward(run, emitted):
    outcome = run(change=('"01001"', '"46102"'), waste=WASTE.replace("01001", "46113"))
    assert emitted(outcome) == {code.replace("01001", "46102"): tonnes for code, tonnes in CO.items()}
    assert "46113 goes to Oglala Lakota County (46102)" in outcome.err


def test_na_stays_namibia(run, emitted):
    recipe = RECIPE.replace("us-counties", "countries.csv").replace('"01001", "35013", "72097"', '"NA"')
    outcome = run(
        recipe=recipe,
        countries="region,name\nNA,Namibia\nZA,South Africa\n",
        waste="country,waste (Tg/y),share\nNA,0.002,0.5\nZA,1,1\n",
    )
    assert emitted(outcome) == {"NA": 30}


@pytest.mark.parametrize(
    ("paper", "plastic"), [("81,lbs./ton", "38000,lb/1000 tons"), ("40.5,g kg⁻¹", "19e6,ug/kg")]
)
def test_units_as_the_publications_print_them(run, emitted, paper, plastic):
    assert emitted(run(factors=FACTORS.replace("40.5,g/kg", paper).replace("19,g/kg", plastic))) == CO


def test_a_totals_row_is_not_a_region(run, emitted):
    outcome = run(waste=WASTE + "Total,60985.5,0.58\n")
    assert emitted(outcome) == CO
    assert "Row 5 of waste.csv is a totals row" in outcome.err


@pytest.mark.parametrize(("missing", "kept"), [("zero", {"01001": 0}), ("skip", {})])
def test_an_input_may_let_a_region_be_missing(run, emitted, missing, kept):
    outcome = run(
        change=('"waste.csv"', f'"waste.csv", missing = "{missing}"'),
        waste=WASTE.replace("01001,980,0.1\n", ""),
    )
    assert emitted(outcome) == {"35013": CO["35013"], "72097": CO["72097"]} | kept
    assert "Autauga County (01001)" in outcome.err


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("waste", "01001", '"Baltimore, MD"', "row 2: `Baltimore, MD` fits 2 regions"),
        ("waste", "72097,", "1001,1,1\n72097,", "row 4: Autauga County (01001) is also in row 2"),
        ("waste", "72097,", "99999,1,1\n72097,", "row 4: unknown region `99999`"),
        ("waste", "980", "", "row 2: waste is blank for Autauga County"),
        ("waste", "980", "-980", "row 2: waste is negative"),
        ("waste", "0.25", "25", "row 4: share: a share cannot be 25"),
        ("waste", "01001,980,0.1\n", "", "no value for 1 region: Autauga County (01001)"),
        ("waste", "t/yr", "tons/yr", "`tons` is ambiguous"),
        (
            "waste",
            WASTE,
            "region;waste (t/yr);share\n01001;1,234;1\n",
            "row 2: waste: `1,234` could be 1234 or",
        ),
        ("factors", "plastic,CO", "plastic,9/2/1975", "row 3: the pollutant `9/2/1975` is a date"),
        ("factors", "19,g/kg", "68.77,Mg/kg", "row 3: 68.77 Mg/kg of CO is physically impossible"),
        ("factors", "plastic", "Paper", "row 3: CO of `paper` is also in row 2"),
        ("mix", "0.6", "0.5", "the fractions sum to 0.9"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_and_nothing_is_stored(run, refused, name, old, new, cause):
    refused(run(**{name: TABLES[f"{name}.csv"].replace(old, new)}), f"{name}.csv", cause)


@pytest.mark.parametrize("scc", ['"2.61E+09"', "2.61E+09"])
def test_a_rounded_scc(run, refused, scc):
    refused(run(change=('"2610030000"', scc)), "r.toml", "rounded the SCC")


def test_all_of_a_files_problems_are_listed_at_once(run, refused):
    outcome = run(
        waste=WASTE + "01003,lots,0.1\n99999,1,0.1\n1001,1,0.1\n01005,-1,0.1\n01007,1,-0.1\n01009,1,?\n"
    )
    refused(outcome, "6 problems", *(f"\n  row {row}: " for row in range(5, 11)))


def test_a_fault_in_another_years_row_is_not_passed_over(run, refused):
    rows = [f"{line},2017" for line in WASTE.splitlines()[1:]]
    outcome = run(waste="\n".join(["region,waste (t/yr),share,year", *rows, "01001,9B0,0.1,2016\n"]))
    refused(outcome, "row 5: waste: `9B0` is not a number")


def test_text_that_a_map_lacks_is_one_problem(run, refused):
    outcome = run(change=('unit = "1"', 'map = { "0.1" = 1, "0.25" = 0 }'))
    refused(outcome, "waste.csv: row 3: `0.5932` in share is not in `map`")


def test_problems_stop_at_a_screenful(run, refused):
    outcome = run(waste=WASTE + "".join(f"X{number},1,1\n" for number in range(500)))
    refused(outcome, "500 problems", "... and 480 more")
    assert len(outcome.err.splitlines()) == 22


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("waste" + " * share" * 300, "over 2,000 characters"),
        ("(" * 31 + "waste" + ")" * 31, "more than 30 brackets"),
        ("waste.sum()", "unexpected `.`"),
        ("abs(waste)", "unexpected `(`"),
        ("waste ** 2", "unexpected `*`"),
    ],
    ids=["long", "deep", "attribute", "call", "power"],
)
def test_a_formula_is_short_arithmetic(run, refused, formula, cause):
    refused(run(change=("waste * share", formula)), "sources.home.burned", cause)


def test_cycles(run, refused, write):
    write("other.toml", 'extends = "r.toml"')
    refused(run(recipe='extends = "other.toml"'), "r.toml → other.toml → r.toml")
    outcome = run(change=("us-counties", "regions.csv"), regions="region,parent\nA,B\nB,A\n")
    refused(outcome, "regions.csv", "A, B form a cycle")


def test_a_long_chain_of_extends(run, refused, write):
    for link in range(25):
        write(f"{link}.toml", f'extends = "{link + 1}.toml"')
    refused(run(recipe='extends = "0.toml"'), "more than 20 recipes")


@pytest.mark.parametrize(
    ("name", "size"), [("waste.csv", limits.FILE_BYTES), ("r.toml", limits.RECIPE_BYTES)]
)
def test_a_file_that_is_too_large(cli, refused, write, name, size):
    write("r.toml", RECIPE)
    with write(name, WASTE).open("ab") as sparse:
        sparse.truncate(size + 1)
    refused(cli("run", "r.toml"), name, "past the limit")


def test_a_workbook_that_unpacks_too_far(run, refused, tmp_path, monkeypatch):
    save_xlsx(typed_rows(WASTE), tmp_path / "waste.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    refused(run(change=("waste.csv", "waste.xlsx")), "waste.xlsx", "it unpacks to")


def test_too_many_draws_or_grid_cells(run, cli, tmp_path):
    run()
    draws = cli("uncertainty", "r", "--draws", limits.DRAWS + 1)
    assert (draws.code, "1,000,000" in draws.err) == (2, True)
    grid = cli("export", "r", "grid.nc", "--grid", "0.0001")
    assert (grid.code, "30,000,000" in grid.err) == (2, True)
    assert not (tmp_path / "grid.nc").exists()


def test_the_census_workbook_gives_the_text_files_inventory(cli, shared, tmp_path, monkeypatch):
    def inventory():
        assert cli("run", "us-nei-2017").code == 0
        return cli("show", "us-nei-2017", "--by", "region", "--pollutant", "PM2.5", "--format", "csv").rows

    from_text = inventory()
    monkeypatch.setenv("INVENTORY_DATA_DIR", str(shared / "data/census/as-saved"))
    assert inventory() == from_text
    assert len(from_text) == 3220  # 3,221 in 2010, less Bedford city


@pytest.mark.parametrize("file", ["PctUrbanRural_County.txt", "as-saved/PctUrbanRural_County.xls"])
def test_a_census_file_serves_as_an_ordinary_table(cli, shared, write, file):
    column = f"{{ from = '{shared / 'data/census' / file}', column = 'POP_RURAL', unit = 'kg/year' }}"
    write(
        "r.toml",
        f"year = 2017\ngeography = 'us-counties'\ninputs.rural = {column}\n"
        "sources.home = { burned = 'rural', factors = 'wang-2023', material = 'paper' }",
    )
    assert cli("run", "r.toml").code == 0
    [row] = cli("show", "r", "--burned", "--unit", "kg", "--format", "csv").rows
    assert float(row["burned"]) == pytest.approx(59_492_267 + 232_533, abs=0.01)


def test_the_spreadsheet_export_names_its_four_missing_counties(cli, refused, shared, write):
    export = shared / "data/census/as-saved/2020_UA_COUNTY_excel_export.csv"
    write(
        "r.toml",
        f"extends = 'us-nei-2017'\nyear = 2020\n"
        f"inputs.rural_population = {{ from = '{export}', column = 'POP_RUR', unit = 'person' }}",
    )
    refused(cli("run", "r.toml"), "4 regions", "24510", "29510", "51159", "51620")
