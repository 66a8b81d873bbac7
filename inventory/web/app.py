"""Assembles the page, its routes and its guards, and puts every error into words."""

import mimetypes

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from inventory import Project
from inventory.bundled import BROWSER_FILES
from inventory.errors import InputError, listing
from inventory.web.guards import Guards
from inventory.web.routes import api_routes
from inventory.web.wording import as_sentence, for_page
from inventory.web.workspace import Workspace
from inventory.web.writes import Conflict


def create_app(project: Project) -> ASGIApp:
    # Windows can map .js to plain text, which browsers refuse to run as a module.
    mimetypes.add_type("text/javascript", ".js")
    # FastAPI's own documentation pages would load scripts from the internet.
    app = FastAPI(openapi_url=None)
    workspace = Workspace(project)
    workspace.warm_up()
    app.include_router(api_routes(workspace))
    app.mount("/static", StaticFiles(directory=BROWSER_FILES))

    @app.get("/")
    def page() -> Response:
        return FileResponse(BROWSER_FILES / "index.html")

    @app.exception_handler(InputError)
    def unusable(_: Request, error: InputError) -> Response:
        return _error(409 if isinstance(error, Conflict) else 400, for_page(str(error)))

    @app.exception_handler(RequestValidationError)
    def malformed(_: Request, error: RequestValidationError) -> Response:
        faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())
        return _error(400, f"the request is not valid ({listing(faults, 5)})")

    @app.exception_handler(HTTPException)
    def unserved(_: Request, error: HTTPException) -> Response:
        return _error(error.status_code, error.detail)

    @app.exception_handler(Exception)
    def unexpected(_: Request, error: Exception) -> Response:
        return _error(500, "something went wrong; the terminal that runs `inventory serve` has the details")

    return Guards(app)


def _error(status: int, message: str) -> Response:
    return JSONResponse({"error": as_sentence(message)}, status)
