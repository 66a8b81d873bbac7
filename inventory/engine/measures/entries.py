"""Builds measures from a recipe's entries and their tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.engine.accounts import Ledger
from inventory.engine.activity.labels import find_listed, match_rows, regions_of_rows
from inventory.engine.activity.recipe_values import note_sd_reading
from inventory.engine.measures.periods import check_period, describe_period, share_of_year
from inventory.engine.measures.table_columns import MeasureColumns, last_months
from inventory.errors import InputError, Problems, counted, listing, located
from inventory.model.accounts import Reason
from inventory.model.activity import Activity
from inventory.model.areas import Pieces
from inventory.model.arrays import Indices, Mask
from inventory.model.datasets import Dataset
from inventory.model.dates import order_shown_by, read_date
from inventory.model.estimates import Estimate
from inventory.model.factors import material_key
from inventory.model.measures import AMOUNTS, EVERY_AMOUNT, SHARES, Measure, landfill_kind
from inventory.model.months import ReportingYear, parse_months
from inventory.model.recipes import MeasureSpec, RangeSpec
from inventory.model.regions import FIPS, Geography
from inventory.notices import notify

_KEYS_OF_ONE_KIND = {
    "ban": ("start", "end"),
    "collection": ("landfill", "diesel"),
    "switch": ("to",),
}


def build_measures(
    entry: int,
    spec: MeasureSpec,
    ledger: Ledger | None,
    geography: Geography,
    scope: Mask,
    pieces: Pieces | None,
    year: ReportingYear,
) -> list[Measure]:
    """An entry's measure, or one for each row of its table, less those that are not in force in the year.

    `ledger` is that of its table. `scope` is the run's regions and their ancestors.
    """
    if ledger is None:
        measures = _from_recipe(entry, spec, geography, scope, pieces)
    else:
        measures = _from_table(entry, spec, ledger, geography, scope, pieces, year)
    _note_partly_covered(measures, geography, scope)
    return _in_force(measures, year)


def _from_recipe(
    entry: int, spec: MeasureSpec, geography: Geography, scope: Mask, pieces: Pieces | None
) -> list[Measure]:
    areas = {name: pieces.find(name, geography, scope) if pieces else None for name in spec.regions or ()}
    found = find_listed([name for name, area in areas.items() if not area], geography, scope)
    inside = {geography.codes[index]: scope[index] for index in found}
    inside |= {area: len(pieces.members[area]) > 0 for area in filter(None, areas.values()) if pieces}
    regions = tuple(place for place in inside if inside[place])
    if beyond := listing(geography.label_of(place) for place in inside if not inside[place]):
        if not spec.optional or (regions and spec.mass):
            raise InputError(f"it names {beyond}, which is outside the regions of this run")
        notify(
            f"Measure {entry} has no effect in {beyond}, which is outside the run.",
            code="measure-outside-run",
            caveat=True,
        )
    return [_measure(entry, spec, regions)] if regions or not beyond else []


def _from_table(
    entry: int,
    spec: MeasureSpec,
    ledger: Ledger,
    geography: Geography,
    scope: Mask,
    pieces: Pieces | None,
    year: ReportingYear,
) -> list[Measure]:
    if spec.regions:
        raise InputError("a measure with `from` takes its regions from the table; leave out `regions`")
    table = ledger.table
    columns = MeasureColumns(table, spec, month_first=geography.code_system == FIPS)
    problems, measures, outside = Problems(table.name), [], []
    blanks: dict[str, list[str]] = {}
    seen: dict[tuple[object, ...], int] = {}
    rows = _rows_of_year(table, spec.kind, year)
    for row, places in _places_of_rows(ledger, rows, spec, geography, scope, pieces, problems).items():
        label, number = table.content.regions[row], int(table.content.rows[row])
        with problems.catching(row=number):
            cells = columns.cells(row)
            own = spec.model_copy(update={key: cell for key, cell in cells.items() if cell is not None})
            if own.kind != spec.kind:
                raise InputError(f"its kind is `{own.kind}`, but the recipe says `{spec.kind}`")
            measure = _measure(entry, own, places)
            if not measure.regions:
                outside.append(label)
                continue
            if (first := seen.setdefault(target_of(measure), number)) != number:
                raise InputError(f"`{label}` is also in row {first}")
            measures.append(measure)
            if not share_of_year(measure, year):
                ledger.leave_out(row, Reason.OTHER_YEAR)
            for key in cells:
                if getattr(own, key) is None and not (key in ("start", "end") and (own.start or own.end)):
                    blanks.setdefault(key, []).extend(measure.regions)
    problems.raise_if_any()
    if not measures and not spec.optional:
        raise InputError(f"{table.name} has no effect: none of its regions is in this run")
    if outside:
        notify(
            f"These rows of {table.name} lie outside the run, and have no effect: {listing(outside)}.",
            code="measure-outside-run",
            caveat=spec.optional,
        )
    _note_blanks(blanks, spec.kind, table.name, geography)
    _note_nested_rows(measures, geography, table.name)
    return measures


def _places_of_rows(
    ledger: Ledger,
    rows: Indices,
    spec: MeasureSpec,
    geography: Geography,
    scope: Mask,
    pieces: Pieces | None,
    problems: Problems,
) -> dict[int, tuple[str, ...]]:
    """The area or the regions of each row, as far as they are in the run."""
    table = ledger.table.content
    places: dict[int, tuple[str, ...]] = {}
    for row in rows.tolist() if pieces else ():
        with problems.catching(row=int(table.rows[row])):
            if pieces and (area := pieces.find(table.regions[row], geography, scope, table.region_heading)):
                places[row] = (area,) if len(pieces.members[area]) else ()
                ledger.leave_out(row, None if places[row] else Reason.OUTSIDE_RUN)
    if len(rows := np.setdiff1d(rows, list(places)) if places else rows):
        matched = match_rows(table, rows, geography, problems, scope=scope, outside=spec.outside)
        ledger.enter(rows, matched, scope)
        for row, found in regions_of_rows(table, rows, matched, geography, problems, scope).items():
            places[row] = tuple(geography.codes[index] for index in sorted(found) if scope[index])
    return dict(sorted(places.items()))


def target_of(measure: Measure) -> tuple[object, ...]:
    """Where, on what and when the measure applies. No two rows of a table may have the same target."""
    when = measure.months, measure.start, measure.end
    return measure.regions, measure.sources, measure.materials, measure.to, when


def _rows_of_year(table: Dataset[Activity], kind: str, year: ReportingYear) -> Indices:
    years = table.content.years
    if years is None:
        return np.arange(len(table.content.rows))
    if year.is_financial and ((months := last_months(table.content)) < year.first_month).any():
        years = year.start_for(years, months)
        notify(
            f"In {table.name}, a year beside a month is read as that month's calendar year, so January "
            f"{year.start + 1} is in {year}.",
            code="years-beside-months",
        )
    others = np.unique(years[(years != year.start) & ~np.isnan(years)])
    which = listing(year._replace(start=int(other)) for other in others)
    cure = " If it is the year in which a rule began, head the column `start`." if kind == "ban" else ""
    if not (years == year.start).any():
        raise InputError(
            f"{table.name} has no rows for {year} in its column of years, only for {which}.{cure}"
        )
    if len(others):
        notify(
            f"{table.name} has a column of years, so only its rows for {year} apply, and not those for "
            f"{which}.{cure}",
            code="other-years-ignored",
            caveat=kind != "ban",
        )
    return np.flatnonzero(years == year.start)


def _in_force(measures: list[Measure], year: ReportingYear) -> list[Measure]:
    shares = [share_of_year(measure, year) for measure in measures]
    for measure, share in zip(measures, shares, strict=True):
        if share == 1 and measure.amounts.get("shifted", Estimate(0)).value:
            where = f" in {listing(measure.regions)}" if measure.regions else ""
            raise InputError(
                f"`shifted` moves burning to the open days, but the ban{where} leaves none in {year}; "
                "give `months`, or a `start` and an `end`"
            )
    idle = [measure for measure, share in zip(measures, shares, strict=True) if not share]
    if len(idle) == len(measures) == 1:
        notify(
            f"Measure {idle[0].entry} (ban) is not in force in {year}, so it has no effect. Its dates: "
            f"{describe_period(idle[0])}.",
            code="ban-not-in-force",
            regions=idle[0].regions,
        )
    elif idle:
        codes = dict.fromkeys(code for measure in idle for code in measure.regions)
        notify(
            f"Not in force in {year}, and so without effect: {counted(len(idle), 'row')} of the "
            f"{len(measures):,} of {idle[0].label}, for {listing(codes, 5)}.",
            code="ban-not-in-force",
            caveat=len(idle) < len(measures),
            regions=codes,
        )
    return [measure for measure, share in zip(measures, shares, strict=True) if share]


def _note_blanks(blanks: dict[str, list[str]], kind: str, name: str, geography: Geography) -> None:
    for key in ("compliance", "coverage", "would_burn"):
        if key in blanks:
            default = AMOUNTS[kind].get(key)
            notify(
                f"{name} has blanks in {key}, which take the default, {default}.",
                code="measure-blanks",
                regions=blanks[key],
            )
    if undated := blanks.get("start") or blanks.get("end"):
        places = listing(map(geography.label_of, undated), 5)
        notify(
            f"{name} gives no dates for {places}, so the ban there has no start and no end. If there is no "
            "ban, delete the row.",
            code="ban-undated",
            regions=undated,
        )


def _note_nested_rows(measures: Sequence[Measure], geography: Geography, name: str) -> None:
    rows = [
        geography.position[code]
        for m in measures
        if m.kind != "ban"
        for code in m.regions
        if code in geography.position
    ]
    if parents := sorted(set(rows) & set(geography.lineage[1:, rows].ravel().tolist())):
        notify(
            f"{name} has rows for {listing(map(geography.label, parents))} and for regions within. "
            "They add up; if a row is a subtotal, delete it.",
            code="subtotal-suspected",
            regions=geography.codes[parents],
        )


def _note_partly_covered(measures: Sequence[Measure], geography: Geography, scope: Mask) -> None:
    codes = [code for measure in measures if "mass" in measure.amounts for code in measure.regions]
    left_out = ~scope & ~geography.with_descendants(np.flatnonzero(geography.optional))
    has_gap = geography.with_ancestors(left_out)
    if partly := [code for code in codes if code in geography.position and has_gap[geography.position[code]]]:
        notify(
            f"The run has only a part of the regions of {measures[0].label}, and its whole mass comes from "
            "that part.",
            code="collection-in-part",
            regions=partly,
        )


def _measure(entry: int, spec: MeasureSpec, regions: tuple[str, ...]) -> Measure:
    for kind, keys in _KEYS_OF_ONE_KIND.items():
        for key in keys:
            if kind != spec.kind and getattr(spec, key) not in (None, ""):
                raise InputError(f"a {spec.kind} has no `{key}`; only a {kind} has")
    amounts = _amounts(spec)
    if spec.kind == "collection" and ("mass" in amounts) == ("share" in amounts):
        raise InputError("a collection needs either `mass` or `share`")
    if spec.kind == "switch" and not ("share" in amounts and spec.to):
        raise InputError("a switch needs `share` and `to`")
    with located("months"):
        months = parse_months(spec.months or ())
    start, end = _dates(spec)
    measure = Measure(
        entry=entry,
        kind=spec.kind,
        amounts=amounts,
        regions=regions,
        sources=tuple(dict.fromkeys(spec.sources or ())),
        materials=tuple(dict.fromkeys(map(material_key, spec.materials or ()))),
        months=months,
        to=material_key(spec.to or ""),
        citation=spec.source,
        start=start,
        end=end,
        diesel_l_per_t=_diesel(spec.diesel) if spec.diesel is not None else None,
    )
    return _with_landfill(measure, spec)


def _dates(spec: MeasureSpec) -> tuple[str, str]:
    order = spec.date_order or order_shown_by([spec.start or "", spec.end or ""])
    with located("start"):
        start = read_date(spec.start, is_end=False, order=order) if spec.start else ""
    with located("end"):
        end = read_date(spec.end, is_end=True, order=order) if spec.end else ""
    check_period(start, end)
    return start, end


def _with_landfill(measure: Measure, spec: MeasureSpec) -> Measure:
    if (landfill := spec.landfill) is None:
        return measure

    def share(key: str) -> float:
        with located(f"landfill.{key}"):
            return units.parse_share(getattr(landfill, key) or 0)

    site, climate = landfill_kind(landfill.site, landfill.climate)
    return replace(
        measure, site=site, climate=climate, oxidised=share("oxidised"), captured=share("captured")
    )


def _diesel(text: str) -> float:
    with located("diesel"):
        litres = float(units.magnitude_in(units.parse_quantity(text), "L/t"))
        if litres < 0:
            raise InputError("it cannot be negative")
    return litres


def _amounts(spec: MeasureSpec) -> dict[str, Estimate]:
    defaults = AMOUNTS[spec.kind]
    amounts = {}
    for key in EVERY_AMOUNT:
        given = getattr(spec, key)
        if given is not None and key not in defaults:
            raise InputError(f"a {spec.kind} has no `{key}`; it takes {listing(defaults)}")
        if given is not None:
            with located(key):
                amounts[key] = _amount(key, given, seasonal=bool(spec.months))
        elif (default := defaults.get(key)) is not None:
            amounts[key] = Estimate(default)
    return amounts


def _amount(key: str, spec: RangeSpec, *, seasonal: bool) -> Estimate:
    def number(text: str | None) -> float | None:
        if text is None:
            return None
        if key in SHARES:
            return units.parse_share(text)
        value = units.parse_quantity(text)
        if key != "mass":
            return float(units.magnitude_in(value, "1"))
        if seasonal and units.is_like(value, "kg/year"):
            raise InputError("with `months`, give the whole mass collected in them, such as `400 t`")
        return float(units.magnitude_in(value, "kg" if units.is_like(value, "kg") else "kg/year"))

    if (value := number(spec.value)) is None:
        raise InputError("give a `value`")
    is_relative = key not in SHARES and (spec.sd or "").endswith("%")
    sd = value * units.parse_share(spec.sd or 0, at_most=np.inf) if is_relative else number(spec.sd)
    if key != "mass":
        note_sd_reading(f"a measure's `{key}`", value, spec, is_share=key in SHARES)
    return Estimate(value, number(spec.low), number(spec.high), sd)
