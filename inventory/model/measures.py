"""Measures: bans, collections and switches."""

from collections.abc import Mapping
from dataclasses import dataclass

from inventory.errors import InputError, listing, unknown
from inventory.model.estimates import Estimate

# Each kind's amounts, with their defaults. The kinds stand in the order in which they apply.
AMOUNTS: dict[str, dict[str, float | None]] = {
    "ban": {"compliance": 0.75, "coverage": 1.0, "shifted": 0.0},
    "collection": {"mass": None, "share": None, "would_burn": 1.0},
    "switch": {"share": None, "fuel_ratio": 1.0},
}
EVERY_AMOUNT = tuple(dict.fromkeys(key for amounts in AMOUNTS.values() for key in amounts))
SHARES = ("compliance", "coverage", "shifted", "share", "would_burn")

# The IPCC's kinds of disposal site, and its climate zones for the decay of waste.
SITES = ("managed", "semi-aerobic", "deep-dump", "shallow-dump", "unknown")
CLIMATES = ("temperate-dry", "temperate-wet", "tropical-dry", "tropical-wet")


def landfill_kind(site: str | None, climate: str | None) -> tuple[str, str]:
    """A landfill's site and climate, as `SITES` and `CLIMATES` spell them."""

    def choice(key: str, text: str | None, choices: tuple[str, ...]) -> str:
        if not text:
            raise InputError(f"landfill: give its `{key}`, one of {listing(choices)}")
        if (name := "-".join(text.casefold().replace("_", " ").split())) not in choices:
            raise InputError(f"landfill: {unknown(key, text, choices)}")
        return name

    return choice("site", site, SITES), choice("climate", climate, CLIMATES)


@dataclass(frozen=True)
class Measure:
    """An empty tuple of regions, sources, materials or months means all of them."""

    entry: int  # which [[measures]] of the recipe, from 1; the rows of one table share it
    kind: str
    amounts: Mapping[str, Estimate]  # shares as fractions, and `mass` in kg
    regions: tuple[str, ...] = ()  # codes, and the names of areas
    sources: tuple[str, ...] = ()
    materials: tuple[str, ...] = ()
    months: tuple[int, ...] = ()
    to: str = ""
    citation: str = ""
    start: str = ""  # a ban's first day: YYYY, YYYY-MM-DD, or MM-DD for a day of every year
    end: str = ""  # and its last
    site: str = ""  # the kind of landfill that a collection goes to
    climate: str = ""  # the landfill's climate zone
    oxidised: float = 0.0  # the share of the landfill's methane that its cover oxidises
    captured: float = 0.0  # the share of that methane that is captured
    diesel_l_per_t: float | None = None  # the trucks' fuel for each tonne collected

    @property
    def label(self) -> str:
        return f"measure {self.entry} ({self.kind})"

    def reaches_source(self, name: str) -> bool:
        return not self.sources or name in self.sources
