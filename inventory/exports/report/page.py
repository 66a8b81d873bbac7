"""Fills the template and writes the file."""

import base64
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from inventory.bundled import software_version
from inventory.engine.uncertainty.intervals import DRAWS
from inventory.exports.charts.waterfall import draw_waterfall
from inventory.exports.files import written_whole
from inventory.exports.pictures import save_figure
from inventory.exports.reader_notices import reader_notices
from inventory.exports.report import analysis, charts, quality, results, summary
from inventory.exports.report.data import SEED, ReportData
from inventory.exports.report.example import worked_example
from inventory.exports.report.measures import measure_tables, people_sentence
from inventory.exports.report.method import method_tables
from inventory.exports.report.tables import MOST_ROWS

_DISTRIBUTION = "open-burning-inventory"
_SIDES = ("Baseline", "Scenario")
_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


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

    `raised` is the list of a `collect_notices` block that is still open, so it grows as the page is made.
    """
    errors = {text for table in checks.values() for text in table["message"][table["severity"] == "error"]}
    causes, lead = analysis.causes_of_change(report), {report.lead: report.short_name(report.lead)}
    rule, other_measures = measure_tables(report)
    answer = results.by_region_and_scc(report)
    details = [
        results.by_pollutant(report, is_main=False),
        *results.by_source(report),
        results.by_region_and_scc(report, MOST_ROWS),
        *results.by_region(report),
    ]
    # The appendix repeats neither the first pages' table nor one of its own.
    distinct = {tuple(each.rows): each for each in details if each and each.rows}
    distinct.pop(tuple(answer.rows) if answer else (), None)
    content = {
        "report": report,
        "calculation": report.calculation,
        "place": summary.place(report),
        "headline": summary.headline(report),
        "interval": summary.interval_sentence(report),
        "main_pollutants": results.by_pollutant(report, is_main=True),
        "people": people_sentence(report),
        "cautions": list(summary.cautions(report, len(errors))),
        "map": None if isinstance(figure, str) else _embedded(figure, "png"),
        "why_no_map": figure if isinstance(figure, str) else "",
        "rule": rule,
        "other_measures": other_measures,
        "answer": answer,
        "months": (monthly := charts.by_month(report)) and _embedded(monthly),
        "month_remark": charts.month_remark(report),
        "causes": causes and analysis.causes_table(report, causes),
        "waterfall": causes and len(causes.parts) > 1 and _embedded(draw_waterfall(causes, lead, _SIDES)),
        "climate": None if climate is None else analysis.climate_table(report, climate),
        "climate_sentence": "" if climate is None else analysis.climate_sentence(report, climate),
        "details": list(distinct.values()),
        "drivers": quality.drivers(report),
        "example": worked_example(report),
        "method": list(method_tables(report)),
        "findings": quality.findings(checks),
        "checked": len(checks),
        "unchecked": unchecked,
        "draws": f"{DRAWS:,}",
        "seed": SEED,
    }
    write_page("report.html", path, content | {"notices": reader_notices(report.view, raised)})


def write_page(template: str, path: Path, content: Mapping[str, Any]) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template).render(content, product=f"{_DISTRIBUTION} {software_version()}")
    with written_whole(path) as staged:
        staged.write_text(page, encoding="utf-8")


def _embedded(figure: Figure, kind: str = "svg") -> str:
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / f"picture.{kind}"
        save_figure(figure, picture)
        return f"data:{_MEDIA_TYPES[kind]};base64,{base64.b64encode(picture.read_bytes()).decode('ascii')}"
