"""The routes under /api. docs/explorer.md lists them."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic_core import to_json

from inventory import Run
from inventory.notices import collect_notices
from inventory.web import bodies, descriptions, downloads, figures
from inventory.web.region_lists import match_regions
from inventory.web.workspace import Workspace

Name = Annotated[str, Query(min_length=1, max_length=300)]


def api_routes(workspace: Workspace) -> APIRouter:
    router = APIRouter(prefix="/api")

    @router.get("/runs")
    def runs() -> Response:
        with workspace.project() as project:
            return _answer(lambda: descriptions.describe_project(project))

    @router.get("/baseline")
    def baseline(run: Name) -> Response:
        return _answer(lambda: descriptions.describe_baseline(workspace.baseline(run).run))

    @router.get("/outlines")
    def outlines(run: Name, level: Name = "region") -> Response:
        return _answer(lambda: descriptions.describe_outlines(workspace.baseline(run), level))

    @router.post("/regions")
    def regions(listed: bodies.RegionList) -> Response:
        return _answer(lambda: match_regions(workspace.baseline(listed.baseline).run, listed.text))

    @router.post("/preview")
    def preview(question: bodies.PreviewQuestion) -> Response:
        return _answer(lambda: figures.preview(*workspace.runs_of(question), question))

    @router.post("/interval")
    def interval(question: bodies.Question) -> Response:
        return _answer(lambda: figures.interval(*workspace.runs_of(question), question))

    @router.post("/explain")
    def explain(question: bodies.ExplainQuestion) -> Response:
        return _answer(lambda: figures.explanation(workspace.runs_of(question)[1], question))

    @router.post("/download")
    def download(order: bodies.DownloadOrder) -> Response:
        content = downloads.file_content(workspace.runs_of(order)[1], order.format, order.unit)
        disposition = {"Content-Disposition": f'attachment; filename="scenario.{order.format}"'}
        return Response(content, media_type=downloads.MEDIA_TYPES[order.format], headers=disposition)

    @router.post("/run")
    def run_bundled(order: bodies.RunOrder) -> Response:
        with workspace.project() as project:
            return _answer(lambda: _stored(project.run_bundled(order.recipe)))

    @router.post("/save")
    def save(order: bodies.SaveOrder) -> Response:
        with workspace.project() as project:
            return _answer(lambda: _stored(project.save(workspace.runs_of(order)[1], order.name)))

    return router


def _answer(work: Callable[[], dict[str, Any]]) -> Response:
    """The work's result, with any notices that it raised among its own. Unknown numbers become null."""
    with collect_notices() as raised:
        content = work()
    content["notices"] = list(dict.fromkeys([*content.get("notices", ()), *raised]))
    return Response(to_json(content, inf_nan_mode="null"), media_type="application/json")


def _stored(run: Run) -> dict[str, Any]:
    return {"run": run.label, "name": run.name, "version": run.version}
