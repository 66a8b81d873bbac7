"""Fills the template and writes the file."""

import base64
import tempfile
from collections.abc import Mapping, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from inventory.exports.files import written_whole
from inventory.exports.maps import save_map
from inventory.exports.report import quality, results, summary, wording
from inventory.exports.report.data import DRAWS, SEED, ReportData
from inventory.exports.report.example import worked_example
from inventory.exports.report.measures import measure_tables
from inventory.exports.report.method import method_tables

_DISTRIBUTION = "open-burning-inventory"


def write_report(
    report: ReportData,
    path: Path,
    *,
    figure: Figure | str,
    checks: Mapping[str, pd.DataFrame],
    unchecked: Sequence[str],
    raised: Sequence[str],
) -> None:
    """`figure` is the map, or why there is none. `unchecked` are the checks' own notices.

    `raised` is the open collector of notices, so it also gains those of the work done here.
    """
    errors = {text for table in checks.values() for text in table["message"][table["severity"] == "error"]}
    content = {
        "report": report,
        "place": summary.place(report),
        "headline": summary.headline(report),
        "interval": summary.interval_sentence(report),
        "key_figures": list(summary.key_figures(report)),
        "cautions": list(summary.cautions(report, len(errors))),
        "map": None if isinstance(figure, str) else _embedded(figure),
        "why_no_map": figure if isinstance(figure, str) else "",
        "measures": list(measure_tables(report)),
        "by_pollutant": [results.by_pollutant(report), *results.by_source(report)],
        "by_region": list(results.by_region(report)),
        "drivers": quality.drivers(report),
        "example": worked_example(report),
        "method": list(method_tables(report)),
        "findings": quality.findings(checks),
        "checked": len(checks),
        "unchecked": unchecked,
        "unit": wording.mass_unit(report.unit),
        "draws": f"{DRAWS:,}",
        "seed": SEED,
        "product": _product(),
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(content, notices=report.notices(raised))
    with written_whole(path) as staged:
        staged.write_text(page, encoding="utf-8")


def _product() -> str:
    try:
        return f"{_DISTRIBUTION} {version(_DISTRIBUTION)}"
    except PackageNotFoundError:  # run from a checkout
        return _DISTRIBUTION


def _embedded(figure: Figure) -> str:
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / "map.png"
        save_map(figure, picture)
        return base64.b64encode(picture.read_bytes()).decode("ascii")
