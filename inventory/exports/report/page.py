"""Fills the template and writes the file."""

import base64
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from inventory.exports.files import written_whole
from inventory.exports.pictures import save_figure
from inventory.exports.provenance import notices_with_roles
from inventory.exports.report import analysis, charts, quality, results, summary
from inventory.exports.report.data import DRAWS, SEED, ReportData
from inventory.exports.report.example import worked_example
from inventory.exports.report.measures import measure_tables, people_sentence
from inventory.exports.report.method import method_tables
from inventory.notices import as_notice

_DISTRIBUTION = "open-burning-inventory"
_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


class _Chart(NamedTuple):
    source: str  # a data URL
    caption: str
    remark: str = ""


def write_report(
    report: ReportData,
    path: Path,
    *,
    figure: Figure | str,
    climate: pd.DataFrame | None,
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
        "people": people_sentence(report),
        "cautions": list(summary.cautions(report, len(errors))),
        "map": None if isinstance(figure, str) else _embedded(figure, "png"),
        "why_no_map": figure if isinstance(figure, str) else "",
        "measures": list(measure_tables(report)),
        "charts": list(_charts(report)),
        **_causes(report),
        "climate": None if climate is None else analysis.climate_table(report, climate),
        "climate_sentence": "" if climate is None else analysis.climate_sentence(report, climate),
        "by_pollutant": [*results.by_source(report), results.by_pollutant(report)],
        "by_region": list(results.by_region(report)),
        "drivers": quality.drivers(report),
        "example": worked_example(report),
        "method": list(method_tables(report)),
        "findings": quality.findings(checks),
        "checked": len(checks),
        "unchecked": unchecked,
        "unit": report.unit,
        "draws": f"{DRAWS:,}",
        "seed": SEED,
        "product": _product(),
    }
    notices = notices_with_roles(report.view, raised)
    caveats = {notice: whose for notice, whose in notices.items() if as_notice(notice).is_caveat}
    warnings = {notice: whose for notice, whose in notices.items() if notice not in caveats}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(content, warnings=warnings, caveats=caveats)
    with written_whole(path) as staged:
        staged.write_text(page, encoding="utf-8")


def _charts(report: ReportData) -> Iterator[_Chart]:
    if monthly := charts.by_month(report):
        yield _Chart(
            _embedded(monthly), f"{report.short_name(report.lead)} by month", charts.month_remark(report)
        )
    if regional := charts.by_region(report):
        yield _Chart(_embedded(regional[0]), regional[1])


def _causes(report: ReportData) -> dict[str, Any]:
    if (causes := analysis.causes_of_change(report)) is None:
        return {"causes": None}
    caption = f"{report.short_name(report.lead)} from the baseline to the scenario"
    return {
        "causes": analysis.causes_table(report, causes),
        "waterfall": _Chart(_embedded(analysis.waterfall(report, causes)), caption),
    }


def _product() -> str:
    try:
        return f"{_DISTRIBUTION} {version(_DISTRIBUTION)}"
    except PackageNotFoundError:  # run from a checkout
        return _DISTRIBUTION


def _embedded(figure: Figure, kind: str = "svg") -> str:
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / f"picture.{kind}"
        save_figure(figure, picture)
        return f"data:{_MEDIA_TYPES[kind]};base64,{base64.b64encode(picture.read_bytes()).decode('ascii')}"
