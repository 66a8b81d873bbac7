"""Chooses between a map that is a picture and one that is a web page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from inventory.engine.results.view import View
from inventory.errors import InputError
from inventory.exports.maps import draw_map
from inventory.exports.maps.web_map import write_web_map
from inventory.exports.pictures import save_figure
from inventory.model.boundaries import Boundaries


def map_view(
    view: View, boundaries: Boundaries | None, path: Path | None, options: Mapping[str, Any]
) -> Figure | None:
    suffix = path.suffix.lower() if path else ".png"
    if path and suffix in (".html", ".htm"):
        write_web_map(view, boundaries, path, **options)
        return None
    if path and suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"a map's name must end in .html, .png, .svg or .pdf, which {path.name} does not")
    if len(view.named) != 1:
        raise InputError("a picture shows one pollutant; name it with --pollutant, or write an .html map")
    figure = draw_map(view, boundaries, **options)
    if path:
        save_figure(figure, path)
    return figure
