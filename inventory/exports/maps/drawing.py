"""Puts a map on the page: shapes, outlines, insets, legend, scale bar and captions."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path

from inventory.digits import rounded
from inventory.exports.charts.style import INK, SOFT_INK, finished
from inventory.exports.gis.classes import NO_DATA, Class
from inventory.exports.gis.shapes import Shapes, simplified
from inventory.exports.maps.layout import Inset, Layout
from inventory.exports.maps.projections import EQUAL_EARTH
from inventory.exports.pictures import HATCH

# Lengths on the page are in inches.
_MAP_WIDTH, _MAP_HEIGHT = 7.6, 5.8
_LEGEND_WIDTH = 1.9
_MARGIN = 0.3
_FOOT = 0.4  # under the shapes, for the insets' labels
_NAME_SIZE = 7.5  # points
_LETTER_WIDTH, _LINE_HEIGHT = 0.064, 0.125
# Where a name may stand from the middle of its shape, nearest first.
_NAME_OFFSETS = [
    (reach * 1.5 * np.cos(angle), reach * np.sin(angle))
    for reach in np.arange(0, 1, 0.05)
    for angle in np.linspace(0, 2 * np.pi, 16 if reach else 1, endpoint=False)
]


@dataclass(frozen=True)
class Captions:
    title: str
    subtitle: str
    legend: str
    footnote: str


@rc_context(HATCH)
def draw(
    layout: Layout, outlines: Shapes, names: Sequence[str], classes: Sequence[Class], captions: Captions
) -> Figure:
    """A shape with a blank name has no label."""
    west, south, east, north = layout.frame or shapely.total_bounds(layout.shapes)
    east = max([east, *(inset.box[2] for inset in layout.insets)])
    metres_per_inch = max((east - west) / _MAP_WIDTH, (north - south) / _MAP_HEIGHT)
    map_width = max((east - west) / metres_per_inch, 4.6) + 0.1
    map_height = max((north - south) / metres_per_inch + 0.1, 0.22 * len(classes) + 1.4)
    legend_width = max(_LEGEND_WIDTH, 0.5 + 0.075 * max(len(each.label) for each in classes))
    width = map_width + legend_width + 2 * _MARGIN
    title, subtitle, footnote = (
        textwrap.wrap(text, int((width - 2 * _MARGIN) * per_inch), break_on_hyphens=False)
        for text, per_inch in ((captions.title, 8), (captions.subtitle, 13), (captions.footnote, 17))
    )
    head = _MARGIN + 0.25 * len(title) + 0.18 * len(subtitle) + 0.15
    foot = _MARGIN + 0.14 * len(footnote) + (_FOOT if layout.insets else 0.1)
    figure = Figure(figsize=(width, head + map_height + foot), dpi=200, facecolor="white")
    height = figure.get_figheight()
    top = height - _MARGIN

    for lines, y, style in (
        (title, top, {"size": 14, "weight": "bold", "color": INK, "va": "top"}),
        (subtitle, top - 0.25 * len(title) - 0.03, {"size": 10, "color": SOFT_INK, "va": "top"}),
        (footnote, _MARGIN - 0.08, {"size": 7.5, "color": SOFT_INK, "va": "bottom"}),
    ):
        figure.text(_MARGIN / width, y / height, "\n".join(lines), fontdict=style)

    axes = figure.add_axes((_MARGIN / width, foot / height, map_width / width, map_height / height))
    axes.set_axis_off()
    x, y = (west + east) / 2, (south + north) / 2
    axes.set_xlim(x - map_width * metres_per_inch / 2, x + map_width * metres_per_inch / 2)
    axes.set_ylim(y - map_height * metres_per_inch / 2, y + map_height * metres_per_inch / 2)
    axes.set_aspect("equal")
    _draw_shapes(axes, layout.shapes, outlines, classes, metres_per_inch)
    _draw_insets(axes, layout.insets, metres_per_inch)
    if layout.frame:
        frame = Rectangle((west, south), east - west, north - south, fill=False, edgecolor=SOFT_INK, lw=0.6)
        axes.add_patch(frame)
        for collection in axes.collections:
            collection.set_clip_path(frame)
    _draw_names(axes, names, layout, classes, metres_per_inch)
    _draw_legend(axes, classes, captions.legend)
    if layout.projection != EQUAL_EARTH:  # whose scale differs too much from place to place
        _draw_scale_bar(axes, metres_per_inch, map_width, map_height)
    return finished(figure)


def _draw_shapes(
    axes: Axes, shapes: Shapes, outlines: Shapes, classes: Sequence[Class], metres_per_inch: float
) -> None:
    # Detail finer than a printer's would only make an SVG or PDF larger.
    shapes, outlines = (simplified(each, metres_per_inch / 1500) for each in (shapes, outlines))
    width = 0.12 if len(shapes) > 1000 else 0.25 if len(shapes) > 100 else 0.4
    for each in classes:
        fills = PathCollection(
            _paths(shapes[each.members]),
            facecolor=each.colour,
            edgecolor="#707070" if len(shapes) > 100 else "#404040",
            linewidth=width,
            joinstyle="round",
            hatch=_hatch(each),
            label=each.label,
        )
        axes.add_collection(fills, autolim=False)
    # Gaps that a repair or a careless survey left between neighbours are not borders.
    lines = _paths(outlines, smallest_hole=(metres_per_inch / 25) ** 2)
    borders = PathCollection(lines, facecolor="none", edgecolor=INK, linewidth=0.45, joinstyle="round")
    axes.add_collection(borders, autolim=False)


def _paths(shapes: Shapes, smallest_hole: float = 0) -> list[Path]:
    polygons, shape_of = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    if smallest_hole:
        is_outer = np.diff(polygon_of, prepend=-1) > 0
        kept = is_outer | (shapely.area(shapely.polygons(rings)) >= smallest_hole)
        rings, polygon_of = rings[kept], polygon_of[kept]
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(points), Path.LINETO)
    starts = np.flatnonzero(np.diff(ring_of, prepend=-1))
    codes[starts], codes[starts - 1] = Path.MOVETO, Path.CLOSEPOLY
    ends = np.flatnonzero(np.diff(shape_of[polygon_of[ring_of]], append=-1)) + 1
    return [Path(points[start:end], codes[start:end]) for start, end in pairwise([0, *ends])]


def _hatch(each: Class) -> str | None:
    return "//////" if each.label == NO_DATA else None


def _draw_insets(axes: Axes, insets: Sequence[Inset], metres_per_inch: float) -> None:
    pad = 0.05 * metres_per_inch
    for inset in insets:
        west, south, east, north = inset.box
        frame = Rectangle((west - pad, south - pad), east - west + 2 * pad, north - south + 2 * pad)
        frame.set(fill=False, edgecolor="#b5b5b5", linewidth=0.4, clip_on=False)
        axes.add_patch(frame)
        axes.annotate(
            inset.name + ("" if inset.scale == 1 else f"\nscale ×{inset.scale:g}"),
            ((west + east) / 2, south),
            xytext=(0, -7),
            textcoords="offset points",
            annotation_clip=False,
            ha="center",
            va="top",
            size=6.5,
            color=SOFT_INK,
        )


def _draw_names(
    axes: Axes, names: Sequence[str], layout: Layout, classes: Sequence[Class], metres_per_inch: float
) -> None:
    """Each name goes in its shape, or else at the nearest free spot with a line to it. No two overlap."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    page = shapely.box(*(layout.frame or (west, south, east, north)))
    named = np.flatnonzero([bool(name) for name in names])
    shapes = shapely.make_valid(layout.shapes[named], method="structure") & page
    circles = shapely.maximum_inscribed_circle(shapes, metres_per_inch / 50)
    middles, radii = shapely.get_point(circles, 0), shapely.length(circles) / metres_per_inch
    is_dark = np.any([each.members & (np.mean(to_rgb(each.colour)) < 0.52) for each in classes], axis=0)
    is_hatched = np.any([each.members & bool(_hatch(each)) for each in classes], axis=0)
    taken: list[shapely.Geometry] = []
    for at in np.argsort(-radii, kind="stable"):
        lines = textwrap.wrap(names[named[at]], 14, max_lines=3, placeholder="…", break_long_words=False)
        half = np.array([_LETTER_WIDTH * max(map(len, lines), default=1), _LINE_HEIGHT * len(lines)]) / 2
        middle = np.array(middles[at].coords[0])
        spots = middle + np.array(_NAME_OFFSETS) * metres_per_inch
        boxes = shapely.box(*(spots - half * metres_per_inch).T, *(spots + half * metres_per_inch).T)
        held = (
            shapely.area(boxes & shapely.simplify(shapes[at], metres_per_inch / 50).buffer(0)) / boxes[0].area
        )
        # A name that its shape does not hold stands clear of it, so that its line shows.
        is_clear = ~shapely.dwithin(boxes, middles[at], 0.06 * metres_per_inch)
        is_free = ~shapely.intersects(boxes, shapely.GeometryCollection([*taken, *np.delete(middles, at)]))
        is_free &= shapely.covers(page, boxes)
        is_cut = shapes[at].area < 0.9 * layout.shapes[named[at]].area
        inside = np.flatnonzero(is_free & (held > (0.9 if is_cut else 0.55)))
        outside = np.flatnonzero(is_free & is_clear & (not is_cut))
        if not (inside.size or outside.size):
            continue
        spot = inside[np.round(held[inside], 2).argmax()] if inside.size else outside[0]
        taken.append(boxes[spot].buffer(0.01 * metres_per_inch))
        is_bare = held[spot] > 0.95 and not is_hatched[named[at]]
        if not inside.size:
            taken.append(line := shapely.shortest_line(middles[at], boxes[spot]))
            axes.plot(*line.xy, color=INK, linewidth=0.5, marker="o", markersize=1.2, markevery=[0])
        axes.text(
            spots[spot, 0],
            spots[spot, 1],
            "\n".join(lines),
            ha="center",
            va="center",
            size=_NAME_SIZE,
            color="white" if is_bare and is_dark[named[at]] else INK,
            bbox={"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0 if is_bare else 0.8},
        )


def _draw_legend(axes: Axes, classes: Sequence[Class], title: str) -> None:
    swatches = [
        Patch(facecolor=each.colour, edgecolor="#707070", linewidth=0.4, hatch=_hatch(each), label=each.label)
        for each in classes
    ]
    axes.legend(
        handles=swatches,
        title=textwrap.fill(title, 22),
        loc="center left",
        bbox_to_anchor=(1.01, 0.5),
        alignment="left",
        frameon=False,
        fontsize=8.5,
        title_fontproperties={"size": 8.5, "weight": "bold"},
        handleheight=1.3,
        labelspacing=0.35,
    )


def _draw_scale_bar(axes: Axes, metres_per_inch: float, width: float, height: float) -> None:
    """Under the legend, where it cannot cover the map."""
    steps = np.array([1, 2, 5]) * 10.0 ** np.floor(np.log10(1.2 * metres_per_inch))
    metres = steps[steps <= 1.2 * metres_per_inch].max()
    left, right = 1.01 + 0.11 / width, 1.01 + (0.11 + metres / metres_per_inch) / width
    y, tick = 0.05 / height, 0.05 / height
    xs, ys = [left, left, right, right], [y + tick, y, y, y + tick]
    axes.plot(xs, ys, transform=axes.transAxes, clip_on=False, color=SOFT_INK, linewidth=0.8)
    label = f"{rounded(metres / 1000)} km" if metres >= 1000 else f"{rounded(metres)} m"
    axes.text(
        (left + right) / 2, y + tick, label, transform=axes.transAxes, ha="center", size=7.5, color=SOFT_INK
    )
