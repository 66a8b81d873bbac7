"""No fire emits more carbon than its fuel holds."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import pandas as pd
import periodictable

from inventory.engine.checks.findings import ERROR, findings
from inventory.engine.checks.fuels import BurnedFuel
from inventory.model.pollutants import Pollutant

# Published factors come from a carbon balance that may leave out particles, and so close just above 100%.
TOLERANCE = 0.03


def check_carbon(fuels: Sequence[BurnedFuel], pollutants: Mapping[str, Pollutant]) -> Iterator[pd.DataFrame]:
    for fuel in fuels:
        carbon = _carbon_by_pollutant(fuel.g_per_kg, pollutants)
        emitted, held = sum(carbon.values()), fuel.most_carbon_g_per_kg
        if emitted > held * (1 + TOLERANCE):
            holds = "holds" if fuel.carbon_is_known else "can hold at most"
            yield findings(
                ERROR,
                "carbon-above-fuel",
                [
                    f"The factors of {fuel.name} emit {emitted:.4g} g of carbon per kg, "
                    f"but it {holds} {held:.4g}."
                ],
                involves=carbon,
                scc=fuel.source.scc,
                source=fuel.source.name,
                material=fuel.name,
                pollutant=max(carbon, key=carbon.__getitem__),
                value=emitted,
                limit=held,
                unit="g/kg",
            )


def _carbon_by_pollutant(
    masses: Mapping[str, float], pollutants: Mapping[str, Pollutant]
) -> dict[str, float]:
    """The carbon in each pollutant, with no atom counted twice.

    VOC, NMOC and PM have no formula, so only their known parts count."""
    carbon = {code: mass * _carbon_share(pollutants[code].formula) for code, mass in masses.items()}
    if "OC" in carbon:
        # Organic carbon already holds that of the compounds which are part of the same particles.
        particles = pollutants["OC"].part_of
        carbon = {
            code: mass
            for code, mass in carbon.items()
            if code in ("OC", "EC") or pollutants[code].part_of != particles
        }
    return {code: mass for code, mass in carbon.items() if mass > 0}


@cache
def _carbon_share(formula: str) -> float:
    if not formula:
        return 0.0
    return float(periodictable.formula(formula).mass_fraction.get(periodictable.elements.symbol("C"), 0))
