"""What is to be exported, and the options of its format. Every writer takes one request."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from inventory.engine.results.view import View
from inventory.model.boundaries import Boundaries
from inventory.model.grids import Grid
from inventory.model.surrogates import Points, Raster


@dataclass(frozen=True)
class ExportRequest:
    """Each format reads the options that `api/outputs/exporting.py` lists for it."""

    views: tuple[View, ...]  # one for each year; only CSV and Parquet take several
    path: Path
    format: str = ""
    level: str | None = None
    monthly: bool = False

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
    def view(self) -> View:
        return self.views[0]

    @property
    def day(self) -> str:
        """Formats that carry a date get the run's, so that a run always gives the same bytes."""
        return self.view.result.created[:10] or "1980-01-01"


Writer: TypeAlias = Callable[[ExportRequest], None]
