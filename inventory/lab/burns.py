"""What was measured in one burn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from inventory.lab.arguments import Array

WHOLE, FLAMING, SMOULDERING = PHASES = ("whole", "flaming", "smouldering")


@dataclass(frozen=True)
class Fuel:
    carbon: float  # share of the dry fuel
    ash_share: float | None = None  # of the dry fuel
    ash_carbon: float | None = None  # share of the ash
    particle_carbon: float | None = None  # share of the particles' mass


@dataclass(frozen=True)
class Readings:
    """One species' concentrations, without blanks."""

    at: Array  # rising seconds, or the numbers of spot samples
    mg_per_m3: Array


@dataclass(frozen=True)
class Burn:
    name: str
    material: str
    fuel: Fuel
    readings: Mapping[str, Readings]  # by pollutant code
    carbon_shares: Mapping[str, float]  # of the mass, for the gases whose formula is known
    is_series: bool = False
    phase: str = WHOLE  # of spot samples
    # Means in mg/m3 by phase and code, such as filters give, that accompany a time series.
    means: Mapping[tuple[str, str], float] = field(default_factory=dict)
    background: tuple[float, float] | None = None  # seconds; the end is not part of it
    split: float | None = None  # the second at which smouldering begins
    time_step: float | None = 1.0  # seconds in one of the file's time numbers; None for times of day
    named: Callable[[str], str] = str  # what messages call a pollutant code

    @property
    def label(self) -> str:
        return f"burn {self.name} ({self.material})"

    def measured(self, code: str) -> bool:
        return code in self.readings or any(code == other for _, other in self.means)
