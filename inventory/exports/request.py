"""What a user asks of an export. Every writer takes one request."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from inventory.model.boundaries import Boundaries
from inventory.model.grids import Grid
from inventory.model.runs import Result
from inventory.model.surrogates import Points, Raster


@dataclass(frozen=True)
class ExportRequest:
    """Each format reads the options that `api/outputs/exporting.py` lists for it."""

    results: tuple[Result, ...]  # one for each year; only CSV and Parquet take several
    path: Path
    format: str = ""
    regions: tuple[str, ...] = ()
    pollutants: tuple[str, ...] = ()
    unit: str | None = None
    level: str | None = None
    against: Result | None = None
    monthly: bool = False
    co2e: str | None = None
    biogenic: bool = True  # whether CO2e counts biogenic CO2

    boundaries: Boundaries | None = None
    grid: Grid | None = None
    weights: Points | Raster | None = None

    country: str | None = None
    author: str | None = None
    organization: str | None = None
    user_id: str | None = None
    program_system_code: str | None = None
    submission_type: str = "QA"
    control_measure: str | None = None

    @property
    def result(self) -> Result:
        return self.results[0]


Writer: TypeAlias = Callable[[ExportRequest], None]
