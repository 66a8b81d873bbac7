import base64
import io
import json
import re
import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from PIL import Image

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
FALLBACK = "Without the Census tables, what follows is"


@pytest.fixture
def execute(tmp_path, monkeypatch):
    """Runs a notebook on this interpreter, and gives what it printed and its pictures."""
    kernel = tmp_path / "kernels" / "current"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "current", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    folder = tmp_path / "work"
    folder.mkdir()

    def run(name):
        notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
        specs = KernelSpecManager(kernel_dirs=[str(kernel.parent)])
        manager = AsyncKernelManager(kernel_name="current", kernel_spec_manager=specs)
        client = NotebookClient(notebook, km=manager, timeout=300, resources={"metadata": {"path": folder}})
        client.execute(cleanup_kc=True)
        assert list(folder.iterdir()) == [], "the notebook left files behind"
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        printed = "".join(output.text for output in outputs if output.get("name") == "stdout")
        pictures = [output.data["image/png"] for output in outputs if "image/png" in output.get("data", {})]
        return printed, [Image.open(io.BytesIO(base64.b64decode(picture))) for picture in pictures]

    return run


@pytest.fixture(params=["with the Census tables", "without them"])
def has_census(request, monkeypatch, tmp_path):
    if request.param == "without them":
        monkeypatch.delenv("INVENTORY_DATA_DIR")
        monkeypatch.setenv("INVENTORY_CACHE_DIR", str(tmp_path / "cache"))
        return False
    request.getfixturevalue("shared")
    return True


def is_drawn(picture):
    """Empty axes are black and white."""
    saturation = picture.convert("RGB").convert("HSV").getchannel("S").histogram()
    return sum(saturation[30:]) > 0.005 * picture.width * picture.height


def test_the_county_inventory_gives_epas_sample_calculation(execute, has_census):
    printed, pictures = execute("annual-county-inventory")
    # Table 2 of the 2017 NEI method: 0.354 tons per person, and 98.14 tons of CO from rounded steps.
    assert "Combustible waste: 0.354 short tons per person" in printed
    if has_census:
        carbon_monoxide = re.search(r"CO in Autauga County, Alabama: ([\d.]+)", printed)[1]
        assert float(carbon_monoxide) == pytest.approx(98.14, abs=0.1)
    assert (FALLBACK in printed) != has_census
    assert re.search(r"(?m)^burn_fraction: \+", printed)
    assert list(map(is_drawn, pictures)) == [True, True]


def test_the_summer_ban_cuts_three_quarters_of_its_months_burning(execute, has_census, monkeypatch, request):
    if has_census:
        counties = request.getfixturevalue("shared") / "data/georgia-summer-ban.csv"
        monkeypatch.setenv("GEORGIA_BAN_COUNTIES", str(counties))
    else:
        monkeypatch.delenv("GEORGIA_BAN_COUNTIES", raising=False)
    printed, pictures = execute("burn-ban-study")
    assert f"That is {0.75 * 153 / 365:.1%} of their yearly emissions" in printed
    even, seasonal, shifted = map(float, re.findall(r"([\d.]+) short tons at 75%", printed))
    assert [seasonal, shifted] == pytest.approx([even * 0.234 * 365 / 153, seasonal / 2], abs=0.1)
    assert ("applied to the whole state" in printed) == (FALLBACK in printed) == (not has_census)
    assert list(map(is_drawn, pictures)) == [True, True]


def test_zamdela_avoids_the_published_factor_and_its_climate_effect_depends_on_the_site(execute, monkeypatch):
    monkeypatch.delenv("INVENTORY_DATA_DIR")
    printed, pictures = execute("zamdela-avoided-emissions")
    assert "PM2.5 avoided: 6.86 t" in printed  # Wang et al. 2023, Table 2: 6.86 g/kg
    # By hand, for 1,000 t: 17% degradable carbon gives about 1,440 t of CO2e at a managed site, or 360 t with
    # 75% captured. Burning 60% of it gives about 410 t.
    assert "Managed, no gas captured: a rise" in printed
    assert "Managed, 75% captured: a cut" in printed
    assert "Wrote statement.html" in printed
    assert list(map(is_drawn, pictures)) == [True, True]


def test_a_run_is_built_from_dataframes_alone(execute):
    printed, pictures = execute("inventory-from-dataframes")
    # By hand: the wards burn 240, 80, 200 and 450 t, and the bans end half of the first and 80% of the last.
    assert re.findall(r"Burned.*: (\d+) t", printed) == ["970", "490", "970"]
    assert "unknown region `Markt`; did you mean `Market`?" in printed
    assert list(map(is_drawn, pictures)) == [True, True]
    assert not re.search(
        r"to_csv|write_text|to_file", (NOTEBOOKS / "inventory-from-dataframes.ipynb").read_text("utf-8")
    )


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_ships_with_small_pictures_and_uses_only_the_public_api(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    pictures = [output.data.pop("image/png") for output in outputs if "image/png" in output.get("data", {})]
    assert len(pictures) >= 2
    assert path.stat().st_size < 400_000
    assert re.findall(r"/(?:tmp|home|root|work|Users)/\S*", json.dumps(outputs)) == []
    code = "\n".join(cell.source for cell in cells)
    assert "import inventory\n" in code
    assert re.findall(r"from inventory\b|import inventory\.|\._[a-z]", code) == []
