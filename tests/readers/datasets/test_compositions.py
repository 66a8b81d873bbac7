import pytest

from inventory.errors import InputError
from inventory.model.factors import Component
from inventory.notices import collect_notices
from inventory.readers.datasets.compositions import read_composition


@pytest.fixture
def components_of(tmp_path):
    def read(text):
        (tmp_path / "mix.csv").write_text(text, encoding="utf-8")
        return read_composition(tmp_path / "mix.csv").components

    return read


@pytest.mark.parametrize(
    "text",
    [
        "material,fraction\nPaper,0.667\nPlastic bags,0.333\n",
        "material,fraction\npaper,66.7%\nplastic-bags,33.3%\n",
        "material,fraction\npaper,66.7\nplastic-bags,33.3\n",
        "Material;Share (%)\npaper;66,7\nplastic_bags;33,3\n",
        "material,fraction\npaper,0.667\nplastic-bags,0.333\nTotal,1\n",
        "material,percent\npaper,66.7\nplastic-bags,33.3\n,100\n",
    ],
)
def test_fractions_however_written(components_of, text):
    assert components_of(text) == (Component("paper", 0.667), Component("plastic-bags", 0.333))


def test_a_material_whose_name_starts_like_a_total_is_kept(components_of):
    components = components_of("material,fraction\npaper,0.5\ntotal plastics,0.5\n")
    assert [component.material for component in components] == ["paper", "total-plastics"]


def test_optional_columns(components_of):
    with collect_notices() as notices:
        components = components_of(
            "material,fraction,combustible,moisture (%),carbon\n"
            "food,0.4,yes,150,38%\nglass,0.3,FALSE,,\nnappies,0.2,60%,,0.5\nother,0.1,,,\n"
        )
    assert components == (
        Component("food", 0.4, 1, 1.5, 0.38),
        Component("glass", 0.3, 0),
        Component("nappies", 0.2, 0.6, None, 0.5),
        Component("other", 0.1),
    )
    assert "counts as combustible (row 5)" in notices[0]


def test_rounding_is_judged_by_the_digits_given(components_of):
    assert len(components_of("material,fraction\na,0.33\nb,0.33\nc,0.33\n")) == 3
    with pytest.raises(InputError, match=r"sum to 0\.993"):
        components_of("material,fraction\na,0.331\nb,0.331\nc,0.331\n")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,0.5,1,\nb,0.4,1,", r"sum to 0\.9 \(90 %\)"),
        ("a,50,1,\nb,60,1,", r"sum to 1\.1 "),
        ("a,0.5,1,\nA,0.5,1,", "row 3: `a` is also in row 2"),
        ("a,1,1,\nb,,1,", "row 3: fraction is blank"),
        ("a,1.2,1,\nb,-0.2,1,", r"row 2: .*`1\.2`.*\n.*row 3: .*`-0\.2`"),
        ("a,0.6,1,\n,0.4,1,", "row 3: the material is blank"),
        ("a,0.5,maybe,\nb,0.5,2,44", r"3 problems\n.*`maybe`.*\n.*combustible: 2 .*\n.*carbon: 44 .*%"),
    ],
)
def test_refusals(components_of, rows, cause):
    with pytest.raises(InputError, match=cause):
        components_of(f"material,fraction,combustible,carbon\n{rows}\n")


def test_each_region_has_its_own_whole(components_of):
    components = components_of(
        "State,County,material,share\nDE,Kent,paper,60\nDE,Kent,food,40\nDE,Kent,Total,100\nDE,,paper,1\n"
    )
    assert [(c.region, c.material, c.fraction) for c in components] == [
        ("Kent, DE", "paper", 0.6),
        ("Kent, DE", "food", 0.4),
        ("DE", "paper", 1),
    ]
    with pytest.raises(InputError, match=r"fractions of `S` sum to 0\.5"):
        components_of("region,material,fraction\nN,paper,1\nS,paper,0.5\n")


def test_regions_that_only_say_where_each_row_is_from(components_of):
    with collect_notices() as notices:
        components = components_of("country,material,fraction\nPeru,paper,0.6\nChile,food,0.4\n")
    assert components == (Component("paper", 0.6), Component("food", 0.4))
    assert "`country` is not read" in notices[0]


def test_a_year_or_a_status_is_not_ignored_in_silence(components_of):
    with pytest.raises(InputError, match="rows for each `year`"):
        components_of("year,material,fraction\n2010,paper,1\n2020,paper,1\n")
    with collect_notices() as notices:
        components_of("material,fraction,status\npaper,1,draft\n")
    assert "`status` (draft) is not read" in notices[0]


def test_the_ipccs_columns(components_of):
    header = "material,fraction,fossil,degradable (%),IPCC material\n"
    assert components_of(f"{header}bags,0.5,yes,0,Plastic\nleaves,0.5,,20,garden waste\n") == (
        Component("bags", 0.5, fossil=1, degradable=0, ipcc_material="plastics"),
        Component("leaves", 0.5, degradable=0.2, ipcc_material="garden"),
    )
    with pytest.raises(InputError, match="did you mean `garden`"):
        components_of(f"{header}leaves,1,,,gardn\n")


def test_a_region_is_one_in_any_case(components_of):
    components = components_of("region,material,fraction\nNORTH,paper,0.4\nNorth,food,0.6\nSouth,paper,1\n")
    assert [(c.region, c.fraction) for c in components] == [("NORTH", 0.4), ("NORTH", 0.6), ("South", 1)]
