"""The report on a run: gathers its map, checks and climate terms for the page."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from inventory.api.analysis.climate import climate_effect
from inventory.api.outputs.checking import check
from inventory.api.repository import RunState
from inventory.engine.measures.changes import measures_differ
from inventory.errors import InputError
from inventory.exports.maps import draw_map
from inventory.exports.report import ReportData, write_report
from inventory.exports.report.analysis import POTENTIALS
from inventory.model.runs import Result
from inventory.notices import collect_notices, pass_on


def report(
    run: RunState,
    path: Path,
    *,
    against: Result | None = None,
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
) -> None:
    """Write the page. The first of `pollutants` leads its headline, map and worked example."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"a report's name must end in .html, which {path.name} does not; a browser prints it as a PDF"
        )
    with collect_notices() as raised:
        data = ReportData(run.result, against, regions, pollutants, unit)
        checks = {}
        with collect_notices() as unchecked:
            for role, each in data.runs.items():
                if (found := _checks(each, data)) is not None:
                    checks[role] = found
        figure = _map(run, data)
        write_report(
            data,
            path,
            figure=figure,
            climate=_climate(data),
            checks=checks,
            unchecked=unchecked,
            raised=raised,
        )
    pass_on(*raised, *unchecked)


def _checks(result: Result, data: ReportData) -> pd.DataFrame | None:
    """A baseline may have only some of the regions and pollutants, or none."""
    regions = result.calculation.held_regions(data.regions)
    pollutants = tuple(code for code in data.pollutants if code in result.calculation.pollutant_codes)
    if (data.regions and not regions) or (data.pollutants and not pollutants):
        return None
    return check(result, regions=regions, pollutants=pollutants)


def _climate(data: ReportData) -> pd.DataFrame | None:
    """The terms of the net effect, where the two runs differ in what they collect."""
    runs = list(data.runs.values())
    if data.against is None or not measures_differ(
        [run.calculation for run in runs], [data.regions_in(run) for run in runs], "collection"
    ):
        return None
    return climate_effect(
        data.against, data.result, co2e=POTENTIALS, regions=data.regions, unit=data.unit
    ).terms


def _map(run: RunState, data: ReportData) -> Figure | str:
    """The map, or why there is none."""
    if (boundaries := run.boundaries()) is None:
        return "There is no map, as the run's regions have no boundaries."
    if not data.is_mappable:
        return "There is no map, as the figures that it would show are not known in full."
    try:
        return draw_map(
            run.result,
            boundaries,
            pollutant=data.lead,
            regions=data.regions,
            unit=data.unit,
            against=data.against,
        )
    except InputError as error:
        return f"There is no map, as {error}."
