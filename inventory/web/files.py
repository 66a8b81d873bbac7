"""Files to and from the browser. Each passes through a temporary folder, whose name no request chooses."""

import re
from collections.abc import AsyncIterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi import Request

from inventory import Run
from inventory.api.explorer import Area, regions_of_measure, store_table, with_survey
from inventory.api.run import state_of
from inventory.notices import pass_on
from inventory.web.bodies import DownloadFormat, DownloadOrder, RuleUpload, SurveyUpload
from inventory.web.workspace import Workspace
from inventory.web.writes import check_baseline_name

MEDIA_TYPES: dict[DownloadFormat, str] = {
    "toml": "application/toml",
    "csv": "text/csv",
    "change.csv": "text/csv",
    "gpkg": "application/geopackage+sqlite3",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_WITH_BASELINE = ("change.csv", "html", "xlsx")
_LONGEST_FILE_NAME = 60


def download(workspace: Workspace, order: DownloadOrder) -> bytes:
    base, scenario = workspace.whole_runs(order)
    if order.format == "toml":
        return scenario.recipe.encode()
    if order.name and scenario is not base:
        state = state_of(scenario)
        scenario = Run(replace(state, result=replace(state.result, name=order.name)))
    options: dict[str, Any] = {"unit": order.unit}
    if order.format in _WITH_BASELINE and scenario is not base:
        options["against"] = base
    with TemporaryDirectory() as folder:
        path = Path(folder, f"scenario.{order.format}")
        if order.format == "html":
            in_view = scenario.only_sources(order.sources).pollutants
            leading = dict.fromkeys([order.pollutant or in_view[0], *in_view])
            order.of(scenario).report(path, pollutants=list(leading), **options)
        else:
            order.of(scenario).export(path, **options)
        return path.read_bytes()


async def received_file(request: Request) -> AsyncIterator[Path]:
    """The request's body as a file, with the user's own name for it, so that messages can use that name."""
    name = re.sub(r"[^\w .()-]", "_", request.query_params.get("file", ""))[-_LONGEST_FILE_NAME:]
    with TemporaryDirectory() as folder:
        path = Path(folder, name.strip(" .") or "table")
        with path.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
        yield path


def upload_rule(workspace: Workspace, upload: RuleUpload, path: Path) -> dict[str, Any]:
    """The regions of a measure's table. `table` is its stored name, if its rows have values of their own."""
    base = workspace.run(upload.baseline)
    table = Area(base, upload.area).read_table(path, "measures")
    with workspace.project() as project:
        name = store_table(project, table)
    # A trial of the table. The page's own share will fill its blanks.
    share = {"share": "0 %"} if upload.kind == "collection" else {}
    scenario = base.with_measures([{"kind": upload.kind, "from": name, **share}])
    pass_on(*(notice for notice in scenario.notices if notice not in base.notices))
    return {"regions": regions_of_measure(scenario, 0), "table": name if table.content.columns else None}


def upload_survey(workspace: Workspace, upload: SurveyUpload, path: Path) -> Run:
    """Store a new baseline with the table's values for one input."""
    base = workspace.run(upload.baseline)
    table = Area(base, upload.area).read_table(path, "activity")
    with workspace.project() as project:
        check_baseline_name(project, upload)
        return project.save(with_survey(project, base, upload.input, table, upload.unit), upload.name)
