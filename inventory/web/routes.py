"""The routes under /api. docs/explorer.md lists them."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response
from pydantic_core import to_json

from inventory.api.uploads import describe_table
from inventory.errors import InputError
from inventory.notices import as_notice, collect_notices
from inventory.web import bodies, catalogue, figures, files, writes
from inventory.web.catalogue import identify
from inventory.web.wording import for_page
from inventory.web.workspace import Workspace

Name = Annotated[str, Query(min_length=1, max_length=300)]
File = Annotated[Path, Depends(files.received_file)]


def api_routes(workspace: Workspace) -> APIRouter:
    router = APIRouter(prefix="/api")
    _add_catalogue(router, workspace)
    _add_figures(router, workspace)
    _add_files(router, workspace)
    return router


def _add_catalogue(router: APIRouter, workspace: Workspace) -> None:
    @router.get("/runs")
    def runs() -> Response:
        return _answer(lambda: catalogue.describe_project(workspace))

    @router.get("/baseline")
    def baseline(run: Name) -> Response:
        return _answer(lambda: catalogue.describe_baseline(workspace.run(run)))

    @router.get("/outlines")
    def outlines(run: Name, level: Name = "region", area: str | None = None) -> Response:
        return _answer(lambda: catalogue.describe_outlines(workspace, workspace.run(run), area, level))

    @router.post("/regions")
    def regions(listed: bodies.RegionList) -> Response:
        return _answer(lambda: catalogue.match_list(workspace.run(listed.baseline), listed.area, listed.text))

    @router.post("/run")
    def run_bundled(order: bodies.RunOrder) -> Response:
        with workspace.project() as project:
            return _answer(lambda: identify(writes.run_bundled(project, order)))

    @router.post("/year")
    def year(order: bodies.YearOrder) -> Response:
        return _answer(lambda: identify(writes.baseline_for_year(workspace, order)))

    @router.get("/scenarios")
    def scenarios() -> Response:
        with workspace.project() as project:
            return _answer(lambda: catalogue.list_scenarios(project))

    @router.get("/scenario")
    def scenario(run: Name) -> Response:
        return _answer(lambda: catalogue.open_scenario(workspace, run))

    @router.post("/save")
    def save(order: bodies.SaveOrder) -> Response:
        return _answer(lambda: identify(writes.save_scenario(workspace, order)))

    @router.post("/rename")
    def rename(order: bodies.RenameOrder) -> Response:
        with workspace.project() as project:
            return _answer(lambda: identify(writes.rename_scenario(project, order)))

    @router.post("/delete")
    def delete(order: bodies.Write) -> Response:
        with workspace.project() as project:
            return _answer(lambda: {"versions": writes.delete_scenario(project, order)})


def _add_figures(router: APIRouter, workspace: Workspace) -> None:
    @router.post("/preview")
    def preview(question: bodies.PreviewQuestion) -> Response:
        return _answer(lambda: figures.preview(*workspace.runs_in(question), question))

    @router.post("/interval")
    def interval(question: bodies.Question) -> Response:
        return _answer(lambda: figures.interval(*workspace.runs_in(question), question))

    @router.post("/explain")
    def explain(question: bodies.ExplainQuestion) -> Response:
        return _answer(lambda: figures.explanation(workspace.runs_in(question)[1], question))

    @router.post("/target")
    def target(question: bodies.TargetQuestion) -> Response:
        return _answer(lambda: figures.target(*workspace.runs_in(question), question))

    @router.post("/climate")
    def climate(view: bodies.View) -> Response:
        return _answer(lambda: figures.climate(*workspace.runs_in(view), view))

    @router.post("/climate/gaps")
    def climate_gaps(scenario: bodies.Scenario) -> Response:
        return _answer(
            lambda: {"sources": figures.sources_without_net_effect(workspace.run(scenario.baseline))}
        )

    @router.post("/compare")
    def compare(question: bodies.CompareQuestion) -> Response:
        base, unsaved = workspace.runs_in(question)
        chosen = [question.of(workspace.run(name)) for name in question.runs]
        chosen += [unsaved] if question.measures else []
        if len(chosen) > bodies.MOST_COMPARED:
            raise InputError(f"at most {bodies.MOST_COMPARED} scenarios can be shown side by side")
        return _answer(lambda: figures.side_by_side(base, chosen, question))


def _add_files(router: APIRouter, workspace: Workspace) -> None:
    @router.post("/download")
    def download(order: bodies.DownloadOrder) -> Response:
        with collect_notices():  # the page shows them already, and the report and workbook hold them
            content = files.download(workspace, order)
        disposition = {"Content-Disposition": f'attachment; filename="scenario.{order.format}"'}
        return Response(content, media_type=files.MEDIA_TYPES[order.format], headers=disposition)

    @router.post("/table")
    def table(asked: bodies.TableQuestion) -> Response:
        return _answer(lambda: describe_table(workspace.run(asked.baseline), asked.table, asked.kind))

    @router.post("/upload/preview")
    def preview_upload(upload: Annotated[bodies.UploadPreview, Query()], path: File) -> Response:
        return _answer(lambda: files.preview_upload(workspace, upload, path))

    @router.post("/upload/rule")
    def upload_rule(upload: Annotated[bodies.RuleUpload, Query()], path: File) -> Response:
        return _answer(lambda: files.upload_rule(workspace, upload, path))

    @router.post("/upload/survey")
    def upload_survey(upload: Annotated[bodies.SurveyUpload, Query()], path: File) -> Response:
        return _answer(lambda: identify(files.upload_survey(workspace, upload, path)))


def _answer(work: Callable[[], dict[str, Any]]) -> Response:
    """The work's result with its notices, of which `caveats` lists the standing ones. NaN becomes null."""
    with collect_notices() as raised:
        content = work()
    notices = list(dict.fromkeys(map(as_notice, [*content.get("notices", ()), *raised])))
    content["notices"] = list(map(for_page, notices))
    content["caveats"] = [for_page(notice) for notice in notices if notice.is_caveat]
    return Response(to_json(content, inf_nan_mode="null"), media_type="application/json")
