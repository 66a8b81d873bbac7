from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from inventory.api.derivation import derive
from inventory.notices import collect_notices

MOLAR_MASS = {"CO2": 44.009, "CO": 28.010, "CH4": 16.043, "NO": 30.006}
BACKGROUND_PPM = {"CO2": 420.0, "CO": 0.2, "CH4": 1.9, "NO": 0.01}
NOISE = {"CO2": 3.0, "CO": 0.3, "CH4": 0.05, "NO": 0.005, "PM2.5": 0.05}
LITRES_PER_MOLE = 24.465


@dataclass(frozen=True)
class Fire:
    """A made-up fire: two minutes of clean air, 700 g of fuel in flames, then 300 g smouldering."""

    factors: dict  # g/kg, by phase and species
    carbon: float = 0.45
    particle_carbon: float = 0.6

    def record(self, *, seed=0, noise=1.0, raw=True):
        """The logger's table, from fuel burning at a known rate into 0.5 m3 of air a second."""
        seconds = np.arange(1200)
        flames = np.where((seconds >= 120) & (seconds < 480), np.sin(np.pi * (seconds - 120) / 400) ** 2, 0)
        embers = np.where(seconds >= 480, np.exp(-(seconds - 480) / 150), 0)
        kg_per_s = {"flaming": 0.7 * flames / flames.sum(), "smouldering": 0.3 * embers / embers.sum()}
        random = np.random.default_rng(seed)
        columns = {"time (s)": seconds}
        for name, scatter in NOISE.items():
            mg_per_m3 = sum(1000 * rate * self.factors[phase][name] / 0.5 for phase, rate in kg_per_s.items())
            values = mg_per_m3 * LITRES_PER_MOLE / MOLAR_MASS[name] if name in MOLAR_MASS else mg_per_m3
            values = values + raw * BACKGROUND_PPM.get(name, 0.02) + random.normal(0, noise * scatter, 1200)
            columns[f"{name} ({'ppm' if name in MOLAR_MASS else 'mg/m3'})"] = values.round(4)
        return pd.DataFrame(columns)


@pytest.fixture(scope="session")
def fire():
    phases = {
        "flaming": {"CO": 25.0, "CH4": 1.0, "NO": 2.0, "PM2.5": 4.0},
        "smouldering": {"CO": 180.0, "CH4": 12.0, "NO": 0.6, "PM2.5": 30.0},
    }
    for made in phases.values():
        elsewhere = (
            12.011 * (made["CO"] / 28.010 + made["CH4"] / 16.043) + Fire.particle_carbon * made["PM2.5"]
        )
        made["CO2"] = (1000 * Fire.carbon - elsewhere) * 44.009 / 12.011
    whole = {name: 0.7 * phases["flaming"][name] + 0.3 * phases["smouldering"][name] for name in NOISE}
    return Fire(phases | {"whole": whole})


@pytest.fixture
def derived(tmp_path):
    """Factors from a table or its text, by phase and pollutant, with the notices in `attrs`."""

    def run(content, **options):
        path = tmp_path / "burns.csv"
        path.write_text(
            content if isinstance(content, str) else content.to_csv(index=False), encoding="utf-8"
        )
        with collect_notices() as notices:
            table = derive(path, **({"carbon": 0.45} | options)).set_index(["phase", "pollutant"])
        table.attrs["notices"] = "\n".join(notices)
        return table

    return run
