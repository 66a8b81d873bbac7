"""Files to and from the browser. Each passes through a temporary folder, whose name no request chooses."""

import re
from collections.abc import AsyncIterator
from dataclasses import fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi import Request

from inventory import Run
from inventory.api.explorer import named
from inventory.api.uploads import Choices, Spreadsheet, store_table
from inventory.errors import InputError
from inventory.web.bodies import (
    DownloadFormat,
    DownloadOrder,
    RuleUpload,
    SurveyUpload,
    Upload,
    UploadPreview,
)
from inventory.web.wording import as_sentence, for_page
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
_PREVIEWED = (
    *("sheets", "sheet", "has_headings", "columns", "region_columns"),
    *("value_columns", "value_column", "years"),
)


def download(workspace: Workspace, order: DownloadOrder) -> bytes:
    base, scenario = workspace.whole_runs(order)
    if order.format == "toml":
        return scenario.recipe.encode()
    if order.name and scenario is not base:
        scenario = named(scenario, order.name)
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


def preview_upload(workspace: Workspace, upload: UploadPreview, path: Path) -> dict[str, Any]:
    """How the file would be read. A fault is part of the answer, beside the choices that may mend it."""
    sheet, error = _spreadsheet(workspace, upload, path), None
    try:
        if upload.kind == "survey":
            sheet.as_survey(upload.input, upload.column, upload.unit)
        else:
            sheet.as_measure(upload.kind)
    except InputError as fault:
        error = as_sentence(for_page(str(fault)))
    rows = [replace(row, problem=for_page(row.problem)) for row in sheet.rows]
    return {**{name: getattr(sheet, name) for name in _PREVIEWED}, "rows": rows, "error": error}


def upload_rule(workspace: Workspace, upload: RuleUpload, path: Path) -> dict[str, Any]:
    """The regions of a measure's table. `table` is its stored name, if its rows have terms of their own."""
    sheet = _spreadsheet(workspace, upload, path)
    table = sheet.as_measure(upload.kind)
    with workspace.project() as project:
        return {"regions": sheet.regions, "table": table and store_table(project, table)}


def upload_survey(workspace: Workspace, upload: SurveyUpload, path: Path) -> Run:
    """Store a new baseline with the table's values for one input."""
    surveyed = _spreadsheet(workspace, upload, path).as_survey(upload.input, upload.column, upload.unit)
    assert surveyed
    with workspace.project() as project:
        check_baseline_name(project, upload)
        return project.save(surveyed, upload.name)


def _spreadsheet(workspace: Workspace, upload: Upload, path: Path) -> Spreadsheet:
    choices = Choices(**{field.name: getattr(upload, field.name) for field in fields(Choices)})
    return Spreadsheet(workspace.run(upload.baseline), upload.area, path, choices)
