"""Shapes of regions, held without a GIS library so that a run need not import one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Boundaries:
    """One valid polygon or multipolygon per region code, as WKB in longitude and latitude (WGS 84)."""

    regions: tuple[str, ...]
    shapes: tuple[bytes, ...]
