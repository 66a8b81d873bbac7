"""Emission factors and compositions, as published."""

from dataclasses import dataclass

from inventory.model.accounts import PLAIN_READING, Reading

MIXED = "mixed"
BASES = ("total", "combustible", "dry")
PHASES = ("whole", "flaming", "smouldering")
FUEL_SHARES = ("carbon", "nitrogen", "flaming_share")  # what a study may measure of each fuel
MOST_MOISTURE = 10.0  # ten parts of water to one of dry mass
RELATIVE_UNIT = "% of "  # followed by the pollutant that the value is a share of

# Nitrogen oxides are printed as the mass of NO or of NO2. Ours are NOX as NO2, and each gas as itself.
NITROGEN_OXIDE_GRAMS_PER_MOLE = {"NO": 30.0, "NO2": 46.0}
NITROGEN_OXIDES = {"NOX": "NO2", "nitric-oxide": "NO", "nitrogen-dioxide": "NO2"}


@dataclass(frozen=True)
class Factor:
    material: str
    pollutant: str
    value: float | None  # None where the pollutant was looked for and not detected
    unit: str
    sd: float | None = None
    basis: str = "total"
    phase: str = "whole"
    rating: str = ""
    expressed_as: str = ""
    printed_name: str = ""
    original: str = ""
    inferred: bool = False
    citation: str = ""
    note: str = ""
    region: str = ""  # as written in a factor table's column of regions

    @property
    def relative_to(self) -> str | None:
        return self.unit.removeprefix(RELATIVE_UNIT) if self.unit.startswith(RELATIVE_UNIT) else None

    @property
    def printed_unit(self) -> str:
        """The unit, with the molecule as which the pollutant is weighed if that is not its own."""
        return f"{self.unit} as {self.expressed_as}" if self.species_ratio != 1 else self.unit

    @property
    def species_ratio(self) -> float:
        """Turns the printed species' mass into the pollutant's."""
        if not self.expressed_as:
            return 1.0
        grams = NITROGEN_OXIDE_GRAMS_PER_MOLE
        return grams[NITROGEN_OXIDES[self.pollutant]] / grams[self.expressed_as]


@dataclass(frozen=True)
class Fuel:
    """What a factor set says about one of its materials."""

    material: str
    carbon: float | None = None
    notice: str = ""
    is_measured_mix: bool = False
    flaming_share: float | None = None  # the share of its mass that was measured to burn in flames
    nitrogen: float | None = None  # share of dry mass


@dataclass(frozen=True)
class FactorTable:
    factors: tuple[Factor, ...]
    fuels: tuple[Fuel, ...] = ()
    reading: Reading = PLAIN_READING

    @property
    def materials(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(factor.material for factor in self.factors))


@dataclass(frozen=True)
class Component:
    material: str
    fraction: float
    combustible: float | None = None
    moisture: float | None = None  # water as a share of dry mass
    carbon: float | None = None
    inferred: bool = False
    citation: str = ""
    note: str = ""
    region: str = ""  # as written; blank where the composition is the same everywhere
    fossil: float | None = None  # the fossil share of its carbon
    degradable: float | None = None  # degradable organic carbon, as a share of wet mass
    ipcc_material: str = ""  # the IPCC's category of waste that it belongs to


@dataclass(frozen=True)
class Composition:
    components: tuple[Component, ...]
    reading: Reading = PLAIN_READING


def material_key(name: str) -> str:
    """`Plastic bags` and `plastic_bags` are both `plastic-bags`."""
    return "-".join(name.casefold().replace("_", " ").split())
