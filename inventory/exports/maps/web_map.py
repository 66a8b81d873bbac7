"""A map to explore, as one HTML file that loads nothing from outside. The explorer's scripts draw it."""

import base64
import hashlib
import math
import re
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import shapely

from inventory.bundled import BROWSER_FILES
from inventory.digits import covered
from inventory.engine.results.view import View
from inventory.exports.files import written_whole
from inventory.exports.gis.names import capitalised, place_names
from inventory.exports.gis.regional import RegionalTable, regional_table
from inventory.exports.gis.shapes import as_array, require_boundaries
from inventory.exports.maps import choropleth
from inventory.exports.maps.layout import Layout, lay_out
from inventory.exports.maps.outlines import LONGER_SIDE, Sheet, svg_paths, without_slivers
from inventory.exports.maps.rates import Divisors, divisors
from inventory.exports.reader_notices import reader_notices
from inventory.model.arrays import Floats, Mask
from inventory.model.boundaries import Boundaries
from inventory.model.map_classes import class_breaks
from inventory.notices import collect_notices, notify, pass_on

_TEMPLATES = Path(__file__).parent / "templates"
_MODULES = ("core/format.js", "core/dom.js", "map/canvas.js", "map/pointer.js", "map/map.js")
_STYLES = ("base.css", "map.css")
_MOST_FIGURES = 60_000  # regions × pollutants, which keeps the file small enough to send by email


def write_web_map(
    view: View,
    boundaries: Boundaries | None,
    path: Path,
    *,
    level: str | None = None,
    per: str | None = None,
    title: str | None = None,
    keep_unit: bool = True,
) -> None:
    """The options are those of `draw_map`. The page opens on the first pollutant."""
    boundaries = require_boundaries(boundaries)
    with collect_notices() as raised:
        table = regional_table(view, level)
        if not view.named and len(table.codes) * len(table.pollutants) > _MOST_FIGURES:
            table = regional_table(view.only(view.main_pollutants), level)
            notify(
                "To stay small, a map of so many regions offers only the main pollutants. "
                "For others, name them with --pollutant.",
                code="main-pollutants-only",
            )
        shapes, drawn = choropleth.drawn_shapes(table, boundaries)
        layout, by = lay_out(shapes[drawn]), divisors(table, boundaries, per)
        sheet, order = Sheet(layout), (*view.named, *view.pollutants, *table.pollutants)
        data = {
            "outlines": _outlines(table, drawn, layout, sheet),
            "regions": _region_names(table, drawn),
            "pollutants": [
                _pollutant(table.of_pollutant(index), drawn, by, keep_unit=keep_unit)
                for index in np.argsort([order.index(code) for code in table.pollutants]).tolist()
            ],
        }
    pass_on(*raised)
    script = _script()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = environment.get_template("map.html").render(
        title=title or view.calculation.title,
        area=view.place_names(),
        view=view,
        credits=choropleth.credits_of(table, layout),
        notices=[notice for notice in reader_notices(view, raised) if notice.review or not notice.is_caveat],
        data=data,
        styles="".join((BROWSER_FILES / "css" / name).read_text("utf-8") for name in _STYLES),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with written_whole(path) as staged:
        staged.write_text(page, encoding="utf-8", newline="\n")


def _script() -> str:
    """The modules as one, since a page that is opened from a disk may not import files."""
    files = [*(BROWSER_FILES / "js" / name for name in _MODULES), _TEMPLATES / "page.js"]
    return re.sub(r"(?m)^import .*\n|^export ", "", "\n".join(file.read_text("utf-8") for file in files))


def _outlines(table: RegionalTable, drawn: Mask, layout: Layout, sheet: Sheet) -> dict[str, Any]:
    """What `draw` in map.js takes. A region's key is its position among those drawn."""
    shapes = sheet.placed(layout.shapes)
    if table.level != "region":
        shapes = as_array(map(without_slivers, shapes))
    borders = as_array(
        map(without_slivers, sheet.placed(choropleth.parent_outlines(table, table.positions[drawn], layout)))
    )
    circles = shapely.maximum_inscribed_circle(shapes, LONGER_SIDE / 2000)
    spots = np.column_stack([shapely.get_coordinates(circles)[::2], shapely.length(circles)]).round()
    names = choropleth.short_names(table.names[drawn].tolist())
    return {
        "width": sheet.width,
        "height": sheet.height,
        "insets": sheet.insets,
        "shapes": svg_paths(shapes),
        "borders": "".join(svg_paths(borders)) if len(borders) else "",
        "names": [[name, *spot] for name, spot in zip(names, spots.astype(int).tolist(), strict=True)],
    }


def _region_names(table: RegionalTable, drawn: Mask) -> list[str]:
    codes, names = table.codes[drawn].tolist(), table.names[drawn].tolist()
    return list(place_names(table.geography, dict(zip(codes, names, strict=True))).values())


def _pollutant(table: RegionalTable, drawn: Mask, by: Divisors | None, *, keep_unit: bool) -> dict[str, Any]:
    """The figures and the legends of one pollutant."""
    figures = choropleth.figures_of(table, drawn, by, keep_unit=keep_unit)
    values = {name: _rounded(own) for name, own in figures.values.items()}
    # The baseline and the scenario share their limits, so that a colour means the same on both.
    sides = [np.array(own, float) for name, own in values.items() if name != "change"]
    remarks = np.where(table.is_skipped, "skipped for lack of data", table.notes()[:, 0])[drawn]
    if "coverage" in table.values:
        for at, share in enumerate(table.values["coverage"][drawn, 0]):
            if 0 < share < 1:
                remarks[at] = f"factors cover {covered(share)} of the mass; {remarks[at]}".removesuffix("; ")
    return {
        "name": capitalised(table.pollutant_name(table.pollutants[0])),
        "unit": figures.unit,
        "values": values,
        "breaks": {
            name: class_breaks(np.abs(np.array(own, float)) if name == "change" else sides)
            for name, own in values.items()
        },
        "remarks": {text: np.flatnonzero(remarks == text).tolist() for text in sorted(set(remarks) - {""})},
        "notes": " ".join(figures.notes),
    }


def _rounded(values: Floats) -> list[float | None]:
    """To six figures, or to whole units where that is more. The page shows fewer."""
    return [
        None
        if not math.isfinite(value)
        else round(value)
        if abs(value) > 1e5 or not value
        else float(f"{value:.6g}")
        for value in values.tolist()
    ]
