"""A scenario as a file for the browser."""

from pathlib import Path
from tempfile import TemporaryDirectory

from inventory import Run
from inventory.web.bodies import DownloadFormat

MEDIA_TYPES: dict[DownloadFormat, str] = {
    "toml": "application/toml",
    "csv": "text/csv",
    "gpkg": "application/geopackage+sqlite3",
}


def file_content(scenario: Run, file_format: DownloadFormat, unit: str | None) -> bytes:
    if file_format == "toml":
        return scenario.recipe.encode()
    with TemporaryDirectory() as folder:
        path = Path(folder, f"scenario.{file_format}")
        scenario.export(path, unit=unit)
        return path.read_bytes()
