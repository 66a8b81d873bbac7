import pandas as pd
import pytest

from inventory.errors import InputError
from inventory.exports.burn_plot import draw_burns
from inventory.lab.factors import burn_factors
from inventory.notices import collect_notices
from inventory.readers.lab.measurements import Settings, read_measurements


def drawn(record, tmp_path):
    record.to_csv(tmp_path / "log.csv", index=False)
    burns = read_measurements(tmp_path / "log.csv", Settings({"carbon": 0.45}, background="0-120"))
    return draw_burns([burn_factors(burn) for burn in burns], air_mol_per_m3=1000 / 24.465)


def test_the_plot_shows_the_readings_and_shades_their_phases(fire, tmp_path):
    record = fire.record()
    panels = drawn(record, tmp_path).axes
    assert [axes.get_ylabel() for axes in panels] == ["CO₂ (ppm)", "CO (ppm)", "PM2.5 (mg/m³)", "MCE"]
    assert panels[0].lines[0].get_ydata() == pytest.approx(record["CO2 (ppm)"].to_numpy(), rel=1e-4)
    edges = [
        edge
        for shade in panels[0].collections
        for path in shade.get_paths()
        for edge in path.get_extents().intervalx
    ]
    assert edges == pytest.approx([120, 480, 480, 1199, 0, 120], abs=0.5)


def test_burns_beyond_the_twelfth_draw_a_notice(fire, tmp_path):
    record = fire.record().iloc[::20, :3]
    with collect_notices() as notices:
        figure = drawn(pd.concat(record.assign(burn=burn) for burn in range(13)), tmp_path)
    assert len(figure.axes) == 12 * 3
    assert "The plot shows the first 12 of 13 burns." in notices


def test_a_materials_name_is_drawn_as_text(fire, derived, tmp_path):
    derived(fire.record(), background="0-120", material=r"$\x$<b>", plot=tmp_path / "burn.svg")
    assert r"Burn 1: $\x$&lt;b&gt;" in (tmp_path / "burn.svg").read_text(encoding="utf-8")


def test_plots_that_cannot_be_made_are_refused(fire, derived, tmp_path):
    with pytest.raises(InputError, match="no time series to plot"):
        derived("CO2 (ppm),CO (ppm)\n900,100\n", plot=tmp_path / "burn.png")
    with pytest.raises(InputError, match=r"end its name in \.png"):
        derived(fire.record(), plot=tmp_path / "burn.doc")
    assert not list(tmp_path.glob("burn.*"))
