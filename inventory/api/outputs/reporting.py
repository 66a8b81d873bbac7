"""The report on a run: gathers its map and checks for the page."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from inventory.api.outputs.checking import check
from inventory.api.repository import RunState
from inventory.errors import InputError
from inventory.exports.maps import draw_map
from inventory.exports.report import ReportData, write_report
from inventory.model.runs import Result
from inventory.notices import collect_notices, notify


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
            for role, each in zip(data.runs, (run.result, against), strict=False):
                if each and (found := _checks(each, data)) is not None:
                    checks[role] = found
        figure = _map(run, against, data)
        write_report(data, path, figure=figure, checks=checks, unchecked=unchecked, raised=raised)
    notify(*raised, *unchecked)


def _checks(result: Result, data: ReportData) -> pd.DataFrame | None:
    """A baseline may have only some of the regions and pollutants, or none."""
    regions = result.calculation.held_regions(data.regions)
    pollutants = tuple(code for code in data.pollutants if code in result.calculation.pollutant_codes)
    if (data.regions and not regions) or (data.pollutants and not pollutants):
        return None
    return check(result, regions=regions, pollutants=pollutants)


def _map(run: RunState, against: Result | None, data: ReportData) -> Figure | str:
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
            against=against,
        )
    except InputError as error:
        return f"There is no map, as {error}."
