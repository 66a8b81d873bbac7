"""Boundaries of regions, from a user's GIS file or from the bundled US counties."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import pyarrow.parquet as pq
import shapely

from inventory.bundled import DATA
from inventory.errors import InputError, listing, located, unknown
from inventory.model.boundaries import Boundaries
from inventory.notices import notify
from inventory.readers.tables import Frame, TableSource

Match = Callable[[str], str | None]


@dataclass(frozen=True)
class _Join:
    """What one attribute column makes of each feature."""

    column: str
    labels: list[str]
    regions: list[str | None]

    @property
    def merit(self) -> tuple[int, int]:
        """How many regions it matches, and how many of those by their exact code."""
        exact = {region for label, region in zip(self.labels, self.regions, strict=True) if label == region}
        return len(set(self.regions) - {None}), len(exact)

    def contradicts(self, other: "_Join") -> bool:
        pairs = zip(self.regions, other.regions, strict=True)
        return any(mine and theirs and mine != theirs for mine, theirs in pairs)


def has_bundled_boundaries(name: str) -> bool:
    return name in (path.stem for path in (DATA / "boundaries").glob("*.parquet"))


@cache
def bundled_boundaries(name: str, year: int) -> Boundaries:
    """The shapes in force that year. The first and last sets serve for the years beyond them."""
    rows = [
        (region, shape)
        for region, first, last, shape in _bundled_rows(name)
        if (first is None or first <= year) and (last is None or year <= last)
    ]
    return Boundaries(tuple(region for region, _ in rows), tuple(shape for _, shape in rows))


@cache
def _bundled_rows(name: str) -> list[tuple[str, int | None, int | None, bytes]]:
    table = pq.ParquetFile(DATA / "boundaries" / f"{name}.parquet").read()
    columns = (table[key].to_pylist() for key in ("region", "first_year", "last_year", "geometry"))
    return list(zip(*columns, strict=True))


def read_boundaries(
    path: TableSource,
    match: Match,
    *,
    region_column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
) -> Boundaries:
    """One shape per region, in order of code. `match` gives the code for a feature's label, or None."""
    # Imported here, because GDAL and PROJ are slow to load and the bundled shapes need neither.
    from inventory.readers.gis.boundary_files import features_of, read_features
    from inventory.readers.gis.boundary_shapes import clean_shape, polygons_of, to_degrees

    with located(str(path)):
        if not isinstance(path, Frame):
            features = read_features(path, layer)
        elif layer:
            raise InputError("`layer` is for a file, and this is a DataFrame")
        elif path.has_shapes:
            features = features_of(path.data)
        else:
            raise InputError("it has no shapes; give a GeoDataFrame")
        if not any(polygons_of(shape) for shape in features.shapes):
            raise InputError("it has no polygons")
        join = _choose_join(features.attributes, cache(match), region_column, path.name)
        shapes = to_degrees(
            features.shapes,
            declared=features.crs,
            given=crs,
            degrees_by_standard=features.degrees_by_standard,
            origin=path.name,
        )

    parts: dict[str, list[shapely.Geometry]] = {}
    unmatched, flat, repaired = [], [], []
    for label, region, shape in zip(join.labels, join.regions, shapes, strict=True):
        if region is None:
            unmatched.append(label or "(blank)")
            continue
        cleaned, was_invalid = clean_shape(shape)
        if cleaned.is_empty:
            flat.append(region)
            continue
        if was_invalid:
            repaired.append(region)
        parts.setdefault(region, []).append(cleaned)
    if not parts:
        raise InputError(f"{path}: none of the features that match a region has any area")

    regions = sorted(parts)
    merged = [region for region in regions if len(parts[region]) > 1]
    for kind, what, affected in (
        ("shapes-unmatched", f"features left out because their `{join.column}` matches no region", unmatched),
        ("shapes-empty", "features left out because they have no area", flat),
        ("shapes-repaired", "invalid shapes repaired", repaired),
        ("shapes-merged", "regions merged from several features", merged),
    ):
        if affected:
            notify(f"{path.name}: {what} ({len(affected):,}): {listing(dict.fromkeys(affected))}.", code=kind)
    wholes = (shapely.union_all(parts[code]) if len(parts[code]) > 1 else parts[code][0] for code in regions)
    return Boundaries(tuple(regions), tuple(whole.wkb for whole in wholes))


def _choose_join(
    attributes: Mapping[str, Sequence[object]], match: Match, region_column: str | None, origin: str
) -> _Join:
    if not attributes:
        raise InputError("its features have no attributes that could name their regions")
    if region_column is not None and region_column not in attributes:
        raise InputError(unknown("region_column", region_column, attributes))
    joins = []
    for column in attributes if region_column is None else [region_column]:
        labels = [_label(value) for value in attributes[column]]
        joins.append(_Join(column, labels, [match(label) if label else None for label in labels]))

    best = max(joins, key=lambda join: join.merit)
    if not any(best.regions):
        examples = (
            f"`{join.column}` (such as {next(filter(None, join.labels), 'a blank')})" for join in joins
        )
        raise InputError(f"no region's code or name is found in {listing(examples)}")
    merit = best.merit
    for rival in joins:
        if rival.merit == merit and rival.regions != best.regions:
            raise InputError(
                f"`{best.column}` and `{rival.column}` match equally many regions but disagree; "
                "choose one with `region_column`"
            )
        # A row number can pass for a code, so a serious rival is worth a word.
        if 2 * rival.merit[0] > merit[0] and rival.contradicts(best):
            notify(
                f"{origin}: features are joined to regions by `{best.column}`, but `{rival.column}` "
                "gives other regions for some of them. Set `region_column` to choose.",
                code="shapes-column-rival",
            )
    return best


def _label(value: object) -> str:
    """A value as text. Whole numbers lose the `.0` that a column with blanks gives them."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip() if isinstance(value, str | int | float) and value == value else ""
