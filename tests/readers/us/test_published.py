import pytest

from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.us import published_files
from inventory.readers.us.published import read_published

HOUSEHOLD = "2610030000"
KG_PER_POUND = 0.45359237
NEI = "fips code,scc,pollutant code,total emissions,emissions uom\n"
FF10 = '#FORMAT=FF10_NONPOINT\n#COUNTRY=US\n#DESC a 5" barrel, and more\n'
FF10_NAMES = "country_cd,region_cd,tribal_code,census_tract_cd,shape_id,scc,emis_type,poll,ann_value\n"


def pounds(path):
    rows = read_published(path, [HOUSEHOLD]).rows
    return {
        (region, code): kg / KG_PER_POUND
        for region, code, kg in rows[["region", "pollutant", "kg"]].to_numpy()
    }


def test_the_2014_layout_mixes_tons_and_pounds(shared):
    read = pounds(shared / "data/nei/nei2014v2_open_burning_rows.csv")
    assert len(read) == 6
    assert read["49009", "VOC"] == pytest.approx(0.502114 * 2000)
    assert read["49009", "108952"] == pytest.approx(28.522434)


def test_the_2020_layout_marks_tribes(shared):
    rows = read_published(shared / "data/nei/nei2020_open_burning_rows.csv", [HOUSEHOLD]).rows
    assert rows[["region", "tribal", "pollutant"]].to_numpy().tolist() == [
        ["88180", True, "SO2"],
        ["88180", True, "107028"],
    ]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (NEI + "01001,2610030000,CO,1.5,TON\n", "utf-8"),
        (NEI + "1001.0,2610030000.0,co,3000,lb\n", "utf-8-sig"),
        (NEI + '"1,001",2.610030000E+09,CO,3000,LB\n01001,28100150F0,CO,1,LB\n', "utf-8"),
        (NEI.replace(",", ";") + "1001;2610030000;CO;1,5;Ton\r\n", "utf-16"),
        (FF10 + FF10_NAMES + '"US","01001",,,,"2610030000",,"CO",1.5\n', "utf-8"),
        (FF10 + '"US","01001",,,,"2610030000",,"CO",15E-1\n# a remark\n', "utf-8-sig"),
        ((FF10 + "US,1001,,,,2610030000,,CO,1.5\n").replace("\n", "\r\n"), "utf-16"),
        (FF10 + FF10_NAMES.replace(",", ";") + "US;1001;;;;2610030000;;CO;1,5\n", "cp1252"),
        (FF10 + "US,01001,,,,2610030000,,CO" + "," * 13 + "1,,0.5\n", "utf-8"),
        (FF10_NAMES + "US,01001,,,,2610030000,,CO,1.5\n", "utf-8"),
    ],
)
def test_however_it_was_saved_it_reads_the_same(tmp_path, text, encoding):
    (tmp_path / "file.csv").write_bytes(text.encode(encoding))
    assert pounds(tmp_path / "file.csv") == {("01001", "CO"): pytest.approx(3000)}


@pytest.mark.parametrize(("tribe", "is_tribal"), [("NA", False), ("", False), ("A tribe", True)])
def test_a_tribes_name_marks_a_row_and_a_word_for_none_does_not(write, tribe, is_tribal):
    path = write("nei.csv", f"tribal name,{NEI}{tribe},01001,2610030000,CO,1,LB\n")
    assert read_published(path, [HOUSEHOLD]).rows["tribal"].tolist() == [is_tribal]


def test_blank_and_repeated_rows_get_a_notice(write):
    path = write("nei.csv", NEI + "01001,2610030000,CO,1,LB\n" * 2 + "01003,2610030000,CO,,LB\n")
    with collect_notices() as notices:
        rows = read_published(path, [HOUSEHOLD]).rows
    assert rows["region"].tolist() == ["01001", "01001"]
    assert [notice.split(": ", 1)[1] for notice in notices] == [
        "left out, because they give no emissions: rows 4.",
        "added to earlier rows for the same region, SCC and pollutant: rows 3.",
    ]


def test_a_large_file_is_sifted_by_scc_and_keeps_its_row_numbers(write, monkeypatch):
    monkeypatch.setattr(published_files, "SIFTED_BYTES", 1000)
    others = NEI + "01001,2102002000,CO,1,TON\n" * 5000
    with collect_notices() as notices:
        assert pounds(write("nei.csv", others + "01001,2610030000,CO,2,LB\n")) == {("01001", "CO"): 2}
    assert "left out 5,000 of its rows" in notices[0]
    with pytest.raises(InputError, match="row 5002: total emissions"):
        pounds(write("nei.csv", others + "01001,2610030000,CO,lots,LB\n"))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (NEI + "01001,2610030000,CO,-1,TON\n", "row 2: total emissions: emissions cannot be negative"),
        (NEI + "01001,2610030000,CO,1,\n", "row 2: emissions uom: the unit is blank"),
        (NEI + "01001,2610030000,CO,1,MT\n", "row 2: emissions uom: `MT` is ambiguous"),
        (NEI + "01001,2.61E+09,CO,1,TON\n", "row 2: scc: a spreadsheet has rounded the SCC"),
        (NEI + "01001,#REF!,CO,1,TON\n", "row 2: scc: `#REF!` is not an SCC"),
        (NEI + "01001,,CO,1,TON\n", "row 2: scc: it is blank"),
        (
            FF10 + "US,01001,,,,2610030000,,CO,15" + "," * 36 + "\nUS,01003,,,,2610030000,,CO,1",
            "row 5 .* cut off",
        ),
        (NEI + ",2610030000,CO,1,TON\n", "row 2: the region's code is blank"),
        (NEI + "Autauga,2610030000,CO,1,TON\n", "row 2: fips code: `Autauga` is not a numeric region code"),
        (FF10 + "US,01001,,,,2610030000,,CO,x\n", "row 4: ann_value"),
        (FF10 + FF10_NAMES, "no rows of data"),
        ("#FORMAT=FF10_POINT\nUS,01001\n", "only FF10_NONPOINT"),
        ("region,people\n01001,5\n", "neither an NEI table .* nor an FF10"),
    ],
)
def test_a_fault_is_refused_with_its_row(write, text, reason):
    with pytest.raises(InputError, match=reason):
        pounds(write("file.csv", text))
