from xml.etree import ElementTree

import pytest

RECIPE = """
    title = "Fines from $5 to $6\\u0007 & <b>"
    geography = "regions.csv"
    inputs.waste = {{ from = "waste.csv", unit = "t/year" }}
    inputs.share = "{share} %"
    sources.homes = {{ burned = "waste * share", material = "combined", factors = "wang-2023" }}
"""


@pytest.fixture
def series(cli, write):
    write("regions.csv", "region,name\nA,$x^2$ town\nB,_Birch")
    write("waste.csv", "region,year,waste\nA,2018,1000\nB,2018,1000\nA,2019,500\nB,2019,500")
    for year, share in ((2018, 50), (2019, 80)):
        recipe = write("fines.toml", RECIPE.format(share=share))
        assert cli("run", recipe, "--year", year, "--name", f"fines-{year}").code == 0


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.usefixtures("series")
def test_a_trend_keeps_users_text_as_text(cli):
    assert cli("trend", "fines", "--by", "region", "--plot", "trend.svg").code == 0
    assert {"Fines from $5 to $6  & <b>", "$x^2$ town", "_Birch", "2018", "2019"} <= {*texts("trend.svg")}


@pytest.mark.usefixtures("series")
def test_a_waterfall_shows_each_step(cli):
    # 1,000 t and then 800 t are burned, at 31.6 g of CO per kg.
    assert cli("why", "fines-2018", "fines-2019", "--pollutant", "CO", "--plot", "why.svg").code == 0
    shown = texts("why.svg")
    assert {"waste", "share", "31.6", "−20.54  (−65%)", "+14.22  (+45%)", "25.28"} <= {*shown}
    assert any("$5 to $6" in text for text in shown)


@pytest.mark.usefixtures("series")
def test_a_chart_needs_a_known_format(cli):
    outcome = cli("trend", "fines", "--plot", "trend.doc")
    assert (outcome.code, ".png, .svg or .pdf" in outcome.err) == (2, True)
