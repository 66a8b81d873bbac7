"""What a user asks of a run, as the user gave it. `engine/results/view.py` resolves it against the run."""

from dataclasses import dataclass, replace

FILTERS = ("regions", "sources", "sccs", "pollutants", "months")


@dataclass(frozen=True)
class Selection:
    """An empty filter means all."""

    regions: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    sccs: tuple[str, ...] = ()
    pollutants: tuple[str, ...] = ()
    months: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    unit: str | None = None  # a mass or a rate; None is the recipe's
    co2e: str | None = None  # an IPCC report, which adds the pollutant CO2e
    biogenic: bool = True  # whether CO2e counts biogenic CO2
    within: tuple["Selection", ...] = ()  # earlier selections, whose filters apply too

    def inside(self, *earlier: "Selection") -> "Selection":
        """The same request, of runs that are narrowed already."""
        return replace(self, within=(*self.within, *earlier))

    def filters(self, name: str) -> list[tuple[str, ...]]:
        """Each filter of this kind that was given, the earliest first."""
        earlier = [names for each in self.within for names in each.filters(name)]
        return [names for names in dict.fromkeys([*earlier, getattr(self, name)]) if names]


EVERYTHING = Selection()
