"""Finds the region that each label of a table or a list means, from its heading and the other labels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from inventory.errors import InputError, Problems, counted, listing
from inventory.model.activity import Activity
from inventory.model.arrays import Indices, Mask, Texts
from inventory.model.regions import NO_REGION, Geography, Succession
from inventory.notices import notify

TOTALS_LABEL = re.compile(
    r"(?i)(grand |sub-?|national )?(totals?|totaal|totale|gesamt|insgesamt|summe|sum|suma)\b.*"
    r"|.+ totals?|all( regions)?"
)
_MOST_SUGGESTIONS = 30  # each is a search through every name


@dataclass(frozen=True, eq=False)
class MatchedRows:
    """What became of a table's rows. Each is known by its place among the rows that were asked about."""

    regions: Indices  # NO_REGION for a row that is retired, a total, left out or faulty
    retired: dict[int, list[Succession]] = field(default_factory=dict)
    totals: list[int] = field(default_factory=list)  # labelled as a total, or not labelled


def match_rows(
    table: Activity, rows: Indices, geography: Geography, problems: Problems, *, scope: Mask, outside: str
) -> MatchedRows:
    """`scope` is the run's regions and their ancestors. `outside` is "error" or "ignore"."""
    labels, numbers = table.regions[rows], table.rows[rows]
    exact = map(geography.position.get, labels.tolist(), repeat(NO_REGION))
    matched = MatchedRows(np.fromiter(exact, np.int64, len(labels)))
    fits: dict[str, list[int]] = {}
    inexact = []
    for at in np.flatnonzero(matched.regions == NO_REGION).tolist():
        label = labels[at]
        if changes := geography.successors(label, scope):
            matched.retired[at] = changes
            continue
        if label not in fits:
            fits[label] = geography.candidates(label, scope)
        if not fits[label] and (not label.strip("0") or TOTALS_LABEL.fullmatch(label)):
            matched.totals.append(at)
        else:
            inexact.append(at)

    if fits:
        level = geography.level_in(table.region_heading)
        by_code = set(matched.regions.tolist()) - {NO_REGION}
        fits = _settled(fits, by_code, level, geography, scope, problems.origin)
    unmatched = {}
    for at in inexact:
        if len(found := fits[labels[at]]) == 1:
            matched.regions[at] = found[0]
        else:
            unmatched[int(numbers[at])] = labels[at]
    with problems.catching():
        _check_level(labels, matched.regions, table.region_heading, geography, scope, problems.origin)
    hint = 'outside = "ignore" leaves out rows that match no region'
    if not matched.retired and (matched.regions == NO_REGION).all():
        hint = "no row matches, so check `region_column`"
    elif outside == "ignore" and (ignored := [label for label in unmatched.values() if not fits[label]]):
        unmatched = {row: label for row, label in unmatched.items() if fits[label]}
        notify(
            f"{problems.origin}: left out {counted(len(ignored), 'row')} outside the geography: "
            f"{listing(dict.fromkeys(ignored))}.",
            code="rows-outside-geography",
        )
    _report_unmatched(unmatched, fits, table.region_heading, hint, geography, problems, scope)
    return matched


def regions_of_rows(
    table: Activity,
    rows: Indices,
    matched: MatchedRows,
    geography: Geography,
    problems: Problems,
    scope: Mask,
) -> dict[int, list[int]]:
    """The regions of each row of a measure's table. Rows that are left out or faulty are absent."""
    totals = set(matched.totals)
    found = {}
    for at, (row, region) in enumerate(zip(rows.tolist(), matched.regions.tolist(), strict=True)):
        label, number = table.regions[row], int(table.rows[row])
        with problems.catching(row=number):
            if region != NO_REGION:
                found[row] = [region]
            elif at in matched.retired:
                found[row] = geography.find(label, scope)
            elif not label:
                raise InputError("the row has no region")
            elif at in totals:
                notify(
                    f"Row {number} of {problems.origin} is a totals row, and is not counted as a region.",
                    code="totals-row",
                )
    _warn_of_larger_regions(table, matched.regions, geography, scope, problems.origin)
    return found


def _warn_of_larger_regions(
    table: Activity, regions: Indices, geography: Geography, scope: Mask, origin: str
) -> None:
    """Warn of a state's row in a list of counties.

    The row may be meant as a title or a total, but it puts the measure on every county of the state."""
    known = regions[regions != NO_REGION]
    larger = np.zeros(len(geography), bool)
    if (level := geography.level_in(table.region_heading)) and geography.is_at(level)[known].any():
        larger = geography.with_ancestors(geography.is_at(level)) & ~geography.is_at(level)
    elif not table.columns:
        larger = np.isin(np.arange(len(geography)), geography.lineage[1:, known])
    if len(listed := known[larger[known] & scope[known]]):
        notify(
            f"{origin} lists {listing(map(geography.label, listed))} among smaller regions, so the measure "
            "holds in the whole of it. If that row is a title or a total, delete it.",
            code="whole-region-listed",
            regions=geography.codes[listed],
        )


def find_listed(names: Sequence[str], geography: Geography, scope: Mask | None = None) -> list[int]:
    """The regions of a list in a recipe, in order of their codes."""
    found = {name: geography.find(name, scope) for name in names}
    listed = {region for regions in found.values() for region in regions}
    _warn_of_smaller_namesakes(found, listed, geography, "the list")
    return sorted(listed)


def _settled(
    fits: dict[str, list[int]],
    by_code: set[int],
    level: str | None,
    geography: Geography,
    scope: Mask,
    origin: str,
) -> dict[str, list[int]]:
    """Narrow each label's regions by the heading's level, then by where the other rows lie."""
    if level and _are_mostly_below(fits, geography.is_at(level), geography):
        level = None  # as in a list of counties under the title "State burn bans"
    if level:
        fits = _at_level(fits, by_code, geography.is_at(level), geography, scope)
    else:
        fits = _at_common_level(fits, by_code, geography, scope, origin)
    fits = _within_one_parent(fits, by_code, geography, origin)
    if not level:
        _warn_of_smaller_namesakes(fits, by_code | _certain(fits), geography, origin)
    return fits


def _are_mostly_below(fits: Mapping[str, list[int]], at_level: Mask, geography: Geography) -> bool:
    below = geography.with_descendants(np.flatnonzero(at_level)) & ~at_level
    known = [label for label, found in fits.items() if found]
    only_below = sum(
        bool(below[fits[label]].all() and below[geography.readings(label)].all()) for label in known
    )
    return only_below * 2 > len(known)


def _certain(fits: Mapping[str, list[int]]) -> set[int]:
    return {found[0] for found in fits.values() if len(found) == 1}


def _at_level(
    fits: dict[str, list[int]], by_code: set[int], at_level: Mask, geography: Geography, scope: Mask
) -> dict[str, list[int]]:
    """Keep the matches at the level that the heading names, unless the row is plainly a larger region's."""
    narrowed = {label: geography.candidates(label, scope, at_level) or found for label, found in fits.items()}
    two_levels = [
        label
        for label, found in fits.items()
        if len(found) == 1 and geography.depths[found[0]] < geography.depths[narrowed[label][0]]
    ]
    others = by_code | _certain({label: narrowed[label] for label in narrowed.keys() - two_levels})
    parents = set(geography.parents[list(others)].tolist())
    for label in two_levels:
        [larger], smaller = fits[label], narrowed[label]
        beside_others = [at for at in smaller if at not in others and geography.parents[at] in parents]
        if (larger in parents and not beside_others) or (scope[larger] and not scope[smaller].any()):
            narrowed[label] = [larger]
    return narrowed


def _at_common_level(
    fits: dict[str, list[int]], by_code: set[int], geography: Geography, scope: Mask, origin: str
) -> dict[str, list[int]]:
    """Read a name at the level of the table's other rows.

    In a table of states, `Texas` is the state, even if the run has a county of that name."""
    beyond = [at for at in by_code | _certain(fits) if not scope[at] and not geography.is_leaf[at]]
    if not beyond:
        return fits
    level = geography.levels[min(beyond)]
    at_level = geography.is_at(level)
    narrowed = {label: geography.candidates(label, scope, at_level) for label in fits if fits[label]}
    if not (all(narrowed.values()) and at_level[list(by_code)].all()):
        return fits
    if changed := [label for label in narrowed if narrowed[label] != fits[label]]:
        notify(
            f"Every row of {origin} fits a {level}, so these do not mean their namesakes in the run: "
            f"{listing(changed)}. Head the column `{level}` to confirm it, or give codes.",
            code="level-guessed",
        )
    return fits | narrowed


def _within_one_parent(
    fits: dict[str, list[int]], by_code: set[int], geography: Geography, origin: str
) -> dict[str, list[int]]:
    """Settle names that fit several regions, if only one larger region holds all the rows of their level."""
    unsure = {label: found for label, found in fits.items() if len(found) > 1}
    if not unsure:
        return fits
    level = geography.levels[next(iter(unsure.values()))[0]]
    peers = [[at] for at in by_code | _certain(fits) if geography.levels[at] == level] + [*unsure.values()]
    parents = set.intersection(*(set(geography.parents[found].tolist()) for found in peers))
    if len(peers) < 2 or len(parents) != 1:
        return fits
    [parent] = parents
    inside = {
        label: [at for at in found if geography.parents[at] == parent] for label, found in unsure.items()
    }
    if settled := [label for label, found in inside.items() if len(found) == 1]:
        notify(
            f"{origin} has names that fit several regions: {listing(settled)}. They are read as those in "
            f"{geography.label(parent)}, the only place that holds all of its rows.",
            code="namesakes-settled",
        )
    return fits | inside


def _warn_of_smaller_namesakes(
    fits: Mapping[str, list[int]], listed: set[int], geography: Geography, origin: str
) -> None:
    """Warn where a name is read as a larger region, though a smaller one was probably meant.

    For example, `Oklahoma` in a list of Oklahoma's counties is still read as the state."""
    parents = set(geography.parents[list(listed)].tolist())
    for label, found in fits.items():
        if len(found) != 1 or geography.is_leaf[found[0]] or label in geography.position:
            continue
        for other in geography.readings(label):
            is_smaller = geography.depths[other] > geography.depths[found[0]]
            if is_smaller and other not in listed and geography.parents[other] in parents:
                notify(
                    f"`{label}` in {origin} is read as the whole {geography.levels[found[0]]}, "
                    f"{geography.label(found[0])}. If it means {geography.full_label(other)}, "
                    f"write {geography.codes[other]}.",
                    code="whole-region-assumed",
                    regions=geography.codes[[found[0], other]],
                )


def _check_level(
    labels: Texts, regions: Indices, heading: str, geography: Geography, scope: Mask, origin: str
) -> None:
    """Catch local numbers that happen to match the codes of larger regions.

    For example, county 1 of a state would be read as Alabama, whose code is 1."""
    known = regions[regions != NO_REGION]
    if not len(known) or geography.is_leaf[known].any():
        return
    if (level := geography.level_in(heading)) and geography.is_at(level)[known].any():
        return
    smaller = np.flatnonzero(scope & (geography.depths == geography.depths[known[0]] + 1))
    local = set(map(geography.local_number, smaller.tolist()))
    numbers = {label.lstrip("0") for label in labels if label.isdigit()} - {""}
    are_local = bool(numbers) and numbers <= local
    label = labels[int(np.argmax(regions != NO_REGION))]
    reading = f"`{label}` in the column `{heading}` is read as {geography.label(known[0])}"
    fix = 'the code needs both its parts, as in region_column = ["STATE", "COUNTY"]'
    if level and are_local and not (scope[known].all() and label in geography.position):
        raise InputError(f"{reading}, which is no {level}; if it is a {level}'s local number, {fix}")
    if level:
        notify(f"In {origin}, {reading}, and no row is a {level}.", code="level-absent")
    elif heading and are_local and len(numbers) * 2 > len(local) and not scope[known].all():
        lower = geography.levels[smaller[0]]
        notify(f"In {origin}, {reading}. If it is a {lower}'s local number, {fix}.", code="local-number")


def _report_unmatched(
    unmatched: Mapping[int, str],
    fits: Mapping[str, list[int]],
    heading: str,
    hint: str,
    geography: Geography,
    problems: Problems,
    scope: Mask,
) -> None:
    column = f"regions are read from the column `{heading}`" if heading else ""
    elsewhere, failures = [], 0
    for row, label in unmatched.items():
        found = fits[label]
        if not found and _lies_outside(label, geography, scope):
            elsewhere.append(label)
            continue
        failures += 1
        is_explained = found or failures <= _MOST_SUGGESTIONS
        message = geography.why_unmatched(label, found) if is_explained else f"unknown region `{label}`"
        advice = "; ".join(filter(None, [column, "" if found else hint]))
        problems.add(f"{message} ({advice})" if advice and failures == 1 else message, row=row)
    if elsewhere:
        notify(
            f"{problems.origin} has unknown codes in places outside the run, which are left out: "
            f"{listing(elsewhere)}.",
            code="unknown-codes-elsewhere",
        )


def _lies_outside(label: str, geography: Geography, scope: Mask) -> bool:
    """Whether the label is outside the run.

    A US county of another year is placed by the state in its code, or by the state after its name."""
    if not geography.successions:
        return False
    if code := re.fullmatch(r"(?:\d{7}US)?(\d\d)\d{3}", label):
        states = [geography.position[code[1]]] if code[1] in geography.position else []
    else:
        states = geography.candidates(label.rpartition(", ")[2], among=~geography.is_leaf)
    return len(states) == 1 and not scope[states[0]]
