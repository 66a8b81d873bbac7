"""Saves a map or a chart as PNG, SVG or PDF."""

import warnings
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.notices import notify

# Without a date in it, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
HATCH: dict[Any, Any] = {"hatch.linewidth": 0.3}  # older matplotlib reads it only when the figure is saved
_KEEP_TEXT: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "map", "pdf.fonttype": 42}


def save_figure(figure: Figure, path: Path) -> None:
    """The suffix chooses the format. In SVG and PDF, text stays text."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, which {path.name} does not")
    settings = matplotlib.rc_context(HATCH | _KEEP_TEXT)
    with written_whole(path) as staged, settings, warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        if kind == "png":
            _save_png(figure, staged)
        else:
            figure.savefig(staged, format=kind, dpi="figure", metadata=_METADATA[kind])
    for remark in remarks:
        if "missing from font" not in str(remark.message):
            warnings.warn(remark.message, stacklevel=2)
        elif kind != "svg":
            notify(
                "The picture's font lacks some of its letters. An SVG file uses the viewer's fonts instead.",
                code="letters-missing",
            )


def _save_png(figure: Figure, path: Path) -> None:
    """A figure has a dozen colours and the blends at their edges, so a palette at least halves its size."""
    drawn = BytesIO()
    figure.savefig(drawn, format="tiff", dpi="figure")
    with Image.open(drawn) as image:
        pixels = np.asarray(image.convert("RGBA")).view("<u4")[..., 0] & 0xFFFFFF
    packed, counts = np.unique(pixels, return_counts=True)
    colours = (packed[:, None] >> np.array([0, 8, 16])) & 0xFF
    # The commonest colours stay exact, and each of the rest takes the nearest of them.
    palette = colours[np.argsort(-counts, kind="stable")[:256]]
    nearest = np.zeros(2**24, np.uint8)
    nearest[packed] = ((palette**2).sum(axis=1) - 2 * colours @ palette.T).argmin(axis=1)
    reduced = Image.fromarray(nearest[pixels])
    reduced.putpalette(palette.astype(np.uint8).tobytes())
    reduced.save(path, "PNG", dpi=(figure.dpi, figure.dpi))
