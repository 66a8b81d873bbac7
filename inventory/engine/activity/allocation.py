"""Brings values given for any region down to the smallest ones: rates are inherited, totals shared out."""

from collections.abc import Sequence

import numpy as np

from inventory.engine.activity.labels import find_listed
from inventory.errors import InputError, listing
from inventory.model.arrays import Floats, Indices, Mask
from inventory.model.regions import Geography
from inventory.model.runs import DEFAULT, RegionalValues
from inventory.notices import notify

ROUNDING = 0.005  # how far a parent's total may be from the sum of its parts


def leaves_of(names: Sequence[str] | None, geography: Geography) -> Mask:
    """The smallest regions within these codes or names. No names means all."""
    if not names:
        return geography.is_leaf
    return geography.is_leaf & geography.with_descendants(find_listed(names, geography))


def inherit(geography: Geography, given: Floats) -> RegionalValues:
    """Give each region the value of the nearest level that has one.

    `given` has a cell for each region, with NaN for no value. Its last cell is the default."""
    origins = geography.nearest(~np.isnan(given[:-1]))
    return RegionalValues(given[origins], origins, np.ones(len(geography)))


def allocate(
    geography: Geography,
    given: Floats,
    weights: Floats | None,
    *,
    scope: Mask,
    default_over: Mask,
    gaps: bool,
    weights_name: str = "`allocate_by`",
) -> RegionalValues:
    """Share each total among the leaves under it that have none nearer, less what the others hold.

    `given` is as for `inherit`. The default is the total of the leaves in `default_over`.
    With `gaps`, a subtotal that is used up leaves its other leaves without a value.
    """
    has_value = ~np.isnan(given[:-1])
    origins = geography.nearest(has_value)
    takers = (
        geography.is_leaf & ~has_value & ~np.isnan(given[origins]) & ((origins != DEFAULT) | default_over)
    )
    remainders = _remainders(geography, given, default_over)
    if gaps and weights is None:
        takers &= ~(np.abs(remainders) <= ROUNDING * given)[origins]

    def per_origin(amounts: Floats) -> Floats:
        sums = np.zeros(len(given))
        np.add.at(sums, origins[takers], amounts[takers])
        return sums

    counts = per_origin(np.ones(len(geography)))
    basis = np.ones(len(geography)) if weights is None else weights
    basis = np.where(counts[origins] == 1, 1.0, basis)
    basis_sums = per_origin(basis)
    is_exceeded = remainders < -ROUNDING * given
    lacks_weights = (weights is None) & ((counts > 1) | (remainders != given))
    has_zero_weights = (basis_sums <= 0) & (remainders > 0)
    for origin in np.unique(origins[takers & scope]):
        under = takers & (origins == origin)
        whose = "the total" if origin == DEFAULT else f"the total for {geography.label(origin)}"
        if is_exceeded[origin]:
            parts = given[origin] - remainders[origin]
            raise InputError(f"{whose} is {given[origin]:,.6g}, but regions within it hold {parts:,.6g}")
        if lacks_weights[origin]:
            raise InputError(
                f"{whose} must be shared among "
                f"{listing(map(geography.label, np.flatnonzero(under).tolist()), 3)}; "
                'add allocate_by = "<input>", or give each region its own value'
            )
        if np.isnan(basis_sums[origin]):
            lacking = geography.summarise(under & np.isnan(basis))
            raise InputError(f"{whose} cannot be shared out, as {weights_name} has no value for {lacking}")
        if has_zero_weights[origin]:
            raise InputError(f"{whose} cannot be shared out, as {weights_name} is zero in all of its regions")
    _note_unequal_subtotals(geography, given, remainders, counts, geography.with_ancestors(scope))

    shares = np.divide(basis, basis_sums[origins], out=np.zeros(len(basis)), where=basis_sums[origins] > 0)
    # A total that fails outside the run gives no values there, since they may be the weights of another.
    fails = is_exceeded | lacks_weights | has_zero_weights | np.isnan(basis_sums)
    shared = np.where(fails, np.nan, np.maximum(remainders, 0))
    own = np.where(geography.is_leaf, given[:-1], np.nan)
    values = np.where(takers, shared[origins] * shares, own)
    if (takers & scope & (origins == DEFAULT)).any():
        _refuse_overlap(geography, has_value, values, default_over)
    return RegionalValues(values, origins, np.where(takers, shares, 1.0))


def _refuse_overlap(geography: Geography, has_value: Mask, values: Floats, default_over: Mask) -> None:
    """Refuse a region's total if the region lies only partly within the default total's regions.

    Its total is subtracted from the default, so all of it must lie within them."""
    beyond = geography.with_ancestors(geography.is_leaf & ~default_over & (values > 0))
    if (overlaps := has_value & beyond & geography.with_ancestors(default_over)).any():
        names = listing(map(geography.label, np.flatnonzero(overlaps).tolist()))
        raise InputError(
            f"the total is for only a part of {names}, which has a total of its own; give values for the "
            "regions in that part instead"
        )


def _remainders(geography: Geography, given: Floats, default_over: Mask) -> Floats:
    """Each total less the totals given just below it."""
    has_value = ~np.isnan(given[:-1])
    holders: Indices = np.append(geography.nearest(has_value), DEFAULT)[geography.parents]
    counted = has_value & ((holders != DEFAULT) | geography.with_ancestors(default_over))
    remainders = given.copy()
    np.subtract.at(remainders, holders[counted], given[:-1][counted])
    return remainders


def _note_unequal_subtotals(
    geography: Geography, given: Floats, remainders: Floats, takers: Floats, relevant: Mask
) -> None:
    is_subtotal = np.append(~geography.is_leaf & relevant, True) & (takers == 0)
    for origin in np.flatnonzero(is_subtotal & (np.abs(remainders) > ROUNDING * given))[:5]:
        whose = geography.label(origin) if origin < len(geography) else "all regions"
        notify(
            f"The total given for {whose} is {given[origin]:,.6g}, but the regions within it hold "
            f"{given[origin] - remainders[origin]:,.6g}. The regions' own values are used.",
            code="total-exceeded",
            regions=geography.codes[origin : origin + 1],
        )
