"""Saves a chart or a map as PNG, SVG or PDF."""

import warnings
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.notices import notify

# Without a date in it, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save_figure(figure: Figure, path: Path) -> None:
    """The suffix chooses the format. In SVG and PDF, text stays text."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, which {path.name} does not")
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "map", "pdf.fonttype": 42})
    with written_whole(path) as staged, settings, warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        figure.savefig(staged, format=kind, dpi="figure", metadata=_METADATA[kind])
        if kind == "png":
            _reduce_colours(staged)
    for remark in remarks:
        if "missing from font" not in str(remark.message):
            warnings.warn(remark.message, stacklevel=2)
        elif kind != "svg":
            notify(
                "The picture's font lacks some of its letters. An SVG file uses the viewer's fonts instead."
            )


def _reduce_colours(path: Path) -> None:
    """A figure has a dozen colours and the blends at their edges, so a palette at least halves its size."""
    with Image.open(path) as image:
        reduced, dpi = image.convert("RGB").quantize(256), image.info["dpi"]
    reduced.save(path, "PNG", dpi=dpi, optimize=True)
