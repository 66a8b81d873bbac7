"""The report on a run: gathers its map, checks and climate terms for the page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from inventory.api.outputs.checking import check
from inventory.engine.analysis.climate import net_climate
from inventory.engine.measures.changes import measures_differ
from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.maps import draw_map
from inventory.exports.report import ReportData, write_report
from inventory.exports.report.analysis import POTENTIALS
from inventory.exports.report.statement import write_statement
from inventory.model.boundaries import Boundaries
from inventory.notices import collect_notices, pass_on
from inventory.readers.catalogue import climate_constants


def report(views: Sequence[View], boundaries: Boundaries | None, path: Path) -> None:
    """Write the page. The first pollutant that is named leads its headline, map and worked example."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"a report's name must end in .html, which {path.name} does not; a browser prints it as a PDF"
        )
    if (view := views[-1]).calculation.is_programme or views[1:]:
        _statement(views, path)
        return
    with collect_notices() as raised:
        data = ReportData(view)
        checks = {}
        with collect_notices() as unchecked:
            for role, each in data.runs.items():
                if each.chosen.any() and each.pollutants:  # a baseline may have none of what was chosen
                    checks[role] = check(replace(each, against=None))
        figure = _map(data, boundaries)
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


def _statement(views: Sequence[View], path: Path) -> None:
    """A programme, or the sum of several years."""
    if views[0].against:
        raise InputError(
            "the statement of a programme, or of several years, has no baseline; leave out --against"
        )
    if views[0].is_rate:
        raise InputError("a statement holds masses, so it takes no rate as its unit")
    with collect_notices() as raised:
        with collect_notices():  # the statement gives only the checks that fail
            errors = [
                check(view).query("severity == 'error'")["message"] for view in views if view.chosen.any()
            ]
        write_statement(views, path, climate_constants(), [text for own in errors for text in own], raised)
    pass_on(*raised)


def _climate(data: ReportData) -> pd.DataFrame | None:
    """The terms of the net effect, where the two runs differ in what they collect."""
    runs = list(data.runs.values())
    if data.against is None or not measures_differ(
        [run.calculation for run in runs], [run.chosen for run in runs], "collection"
    ):
        return None
    return net_climate([data.view.whole_year()], climate_constants(), POTENTIALS)


def _map(data: ReportData, boundaries: Boundaries | None) -> Figure | str:
    """The map, or why there is none."""
    if boundaries is None:
        return "There is no map, as the run's regions have no boundaries."
    if not data.is_mappable:
        return "There is no map, as the figures that it would show are not known in full."
    try:
        return draw_map(data.view.only([data.lead]), boundaries)
    except InputError as error:
        return f"There is no map, as {error}."
