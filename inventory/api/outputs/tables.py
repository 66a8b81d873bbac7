"""What the fronts need to hand a table over."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.api.arguments import FilePath
from inventory.engine.emissions import compute_emissions
from inventory.engine.results.table import ResultTable, across
from inventory.engine.results.totals import burned_table, emission_blocks, emission_table
from inventory.engine.results.view import View
from inventory.engine.results.years import summed
from inventory.errors import InputError
from inventory.notices import Notice
from inventory.readers.catalogue import pollutant_catalogue, scc_names

__all__ = ["ResultTable", "emission_blocks"]


def with_pollutant_names(frame: pd.DataFrame) -> pd.DataFrame:
    """For people to read: each CAS number with its name."""
    if "pollutant" not in frame or "pollutant_name" in frame or "printed_name" in frame:
        return frame
    if frame["pollutant"].dtype.kind != "O":  # a query may give that name to a count
        return frame
    return frame.assign(pollutant=frame["pollutant"].map(pollutant_catalogue().label, na_action="ignore"))


def without_repeated_names(frame: pd.DataFrame) -> pd.DataFrame:
    """For people to read: an area has no code, so its name need not stand twice."""
    pairs = [(name, f"{name}_name") for name in frame if f"{name}_name" in frame and name != "pollutant"]
    same = [
        b for a, b in pairs if len(frame) and frame[b].astype("str").isin(["", *frame[a].astype("str")]).all()
    ]
    return frame.drop(columns=same)


def as_csv(frames: Iterable[pd.DataFrame]) -> Iterator[str]:
    """The text in pieces, each of whole lines."""
    from inventory.exports.tables.csv_text import csv_bytes

    return (str(piece, "utf-8") for piece in csv_bytes(frames))


def as_html(table: pd.DataFrame, caption: str = "") -> str:
    from inventory.exports.tables.html_table import html_table

    return html_table(without_repeated_names(with_pollutant_names(table)), caption, scc_names())


def shown(views: Sequence[View], columns: str | None, *, burned: bool) -> ResultTable:
    """The table of `inventory show`, for the sum of these years."""
    table = burned_table if burned else emission_table
    years = [view.calculation.year for view in views]
    return laid_out(
        views[-1], lambda by: summed([view.grouped(*by) for view in views], table), columns, years=years
    )


def laid_out(
    view: View,
    tabulate: Callable[[Sequence[str]], ResultTable],
    columns: str | None,
    change: str = "",
    years: Sequence[int] = (),
) -> ResultTable:
    """The table by the view's groups, with one group across its `columns`, and a caption."""
    table = across(tabulate, view.by, columns) if columns else tabulate(view.by)
    codes = view.named or view.pollutants
    what = f"{view.calculation.catalogue.label(codes[0])} " * (len(codes) == 1) if codes else ""
    what = f"mass {table.value}" if table.value in ("burned", "collected") else what + view.quantity_words
    what, year = f"{change} {what}".strip(), view.calculation.reporting_year
    when = (
        " to ".join(dict.fromkeys(str(year._replace(start=end)) for end in [*years[:1], *years[-1:]])) or year
    )
    title = ": ".join(filter(None, [view.calculation.title, view.place_names()]))
    caption = f"{title}. {what[0].upper()}{what[1:]}, {when}, in {view.grouped().unit_words()}"
    if partly := view.partial_in_words(20):
        caption += f". Counted in part: {partly}"
    return replace(table, caption=caption)


def check_table_path(path: FilePath | None) -> None:
    if path and Path(path).suffix.lower() not in (".xlsx", ".csv", ".parquet", ".html"):
        raise InputError(f"cannot write a table as {Path(path).name}; use .xlsx, .csv, .parquet or .html")


def save_table(
    table: ResultTable, path: Path, notices: Sequence[Notice], sheets: dict[str, pd.DataFrame] | None = None
) -> None:
    """Write the table, or a workbook's own `sheets`, by the path's suffix. A workbook holds the notices."""
    from inventory.exports.files import written_whole
    from inventory.exports.tables.excel import write_frames
    from inventory.exports.tables.tabular import write_frame

    frame = plain(table.frame)
    if path.suffix.lower() == ".xlsx":
        applying = [notice for notice in notices if notice.is_caveat or not notice.kept_with]
        write_frames(path, sheets or {"Table": frame}, applying)
    elif path.suffix.lower() == ".html":
        with written_whole(path) as staged:
            staged.write_text(as_html(frame, table.caption), "utf-8")
    else:
        write_frame(frame, path)


def plain(table: pd.DataFrame) -> pd.DataFrame:
    """Categories as ordinary text, which sorts, joins and groups as users expect."""
    columns = {name: column.array for name, column in table.items()}
    for name, values in columns.items():
        if isinstance(values, pd.Categorical):
            columns[name] = values.categories.array.take(values.codes, allow_fill=True)
    return pd.DataFrame(columns, copy=False)


def largest_regions(view: View, most: int) -> tuple[int, pd.DataFrame]:
    """How many regions have the view's one pollutant, and a row for each source in the largest of them."""
    emitted = compute_emissions(view.grouped("region").grouping(), view.result.burning, view.pollutants)
    kg, present = emitted.kg.ravel(), emitted.present.ravel()
    known = np.flatnonzero(present & ~np.isnan(kg))
    largest = known[np.argsort(-kg[known], kind="stable")[:most]] if len(known) else present.nonzero()[0][:1]
    regions = view.calculation.regions
    places = np.sort(regions[view.chosen])[largest]
    rows = emission_table(
        replace(view, by=("region", "scc", "source"), chosen=np.isin(regions, places))
    ).frame
    rank = pd.Index(view.calculation.geography.codes[places]).get_indexer(pd.Index(rows["region"]))
    top = rows.take(np.lexsort((-rows[view.quantity], rank))).drop(columns="pollutant")
    return int(present.sum()), top if any(top["scc"].dropna()) else top.drop(columns="scc")


def region_table(view: View) -> pd.DataFrame:
    geography = view.calculation.geography
    scope = geography.with_ancestors(view.calculation.regions[view.chosen])
    parents = np.append(geography.codes, "")[geography.parents]
    columns = {
        "region": geography.codes,
        "name": geography.names,
        "parent": parents,
        "level": geography.levels,
    }
    return pd.DataFrame({name: column[scope] for name, column in columns.items()})
