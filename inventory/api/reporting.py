"""The report on a run: gathers its map and checks for the page."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from inventory.errors import InputError
from inventory.exports.report import Subject, write_report
from inventory.notices import collect_notices, notify

if TYPE_CHECKING:
    import pandas as pd

    from inventory.api.run import Run


def report(
    run: "Run",
    path: Path,
    *,
    against: "Run | None" = None,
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
        subject = Subject(run._result, against._result if against else None, regions, pollutants, unit)
        checks = {}
        with collect_notices() as unchecked:
            for role, each in zip(subject.runs, (run, against), strict=False):
                if each and (found := _checks(each, subject)) is not None:
                    checks[role] = found
        figure = _map(run, against, subject)
        write_report(subject, path, figure=figure, checks=checks, unchecked=unchecked, raised=raised)
    notify(*raised, *unchecked)


def _checks(run: "Run", subject: Subject) -> "pd.DataFrame | None":
    """A baseline may have only some of the regions and pollutants, or none."""
    regions = run._result.calculation.held_regions(subject.regions)
    pollutants = tuple(code for code in subject.pollutants if code in run.pollutants)
    if (subject.regions and not regions) or (subject.pollutants and not pollutants):
        return None
    return run.check(regions=regions, pollutants=pollutants)


def _map(run: "Run", against: "Run | None", subject: Subject) -> Figure | str:
    """The map, or why there is none."""
    if run._boundaries() is None:
        return "There is no map, as the run's regions have no boundaries."
    if not subject.is_mappable:
        return "There is no map, as the figures that it would show are not known in full."
    try:
        return run.map(pollutant=subject.lead, regions=subject.regions, unit=subject.unit, against=against)
    except InputError as error:
        return f"There is no map, as {error}."
