"""Estimates of what was not measured."""

from __future__ import annotations

import numpy as np
import pint

from inventory.errors import InputError
from inventory.lab.arguments import Array, Measured, Numbers, Share, amounts_in, plain, shares, with_unit
from inventory.notices import notify
from inventory.units import Quantity, is_like, parse_quantity

# Pokhrel et al. (2022): the fit in section 3.3, and the ranges of the burns in section 3.2 and Table 1.
PM_PER_CO = 0.102
PM_PER_CO_UNCERTAINTY = 0.023
FITTED_CO = (21.39, 323.09)  # g/kg
FITTED_MCE = (0.702, 0.981)
FITTED_NITROGEN = (0.1, 0.5)  # percent


def pm_from_co(co_factor: Measured) -> Quantity:
    """Estimate a particle factor as 0.102 × that of CO, as Pokhrel et al. (2022) fitted to wood fires.

    Args:
        co_factor: The emission factor of CO.

    Returns:
        The factor of fine particles (about PM1), in g/kg.

    Example:
        >>> lab.pm_from_co("80 g/kg")
    """
    co = amounts_in(co_factor, "g/kg", "co_factor")
    _note_extrapolation("PM from CO", "a CO factor", co, FITTED_CO, " g/kg")
    return with_unit(PM_PER_CO * co, "g/kg")


def no_from_mce(mce: Share, *, nitrogen: Measured | None = None) -> Quantity:
    """Estimate the factor of NO, as fitted to wood fires (Pokhrel et al. 2022, supplement S2).

    Args:
        mce: The modified combustion efficiency.
        nitrogen: Nitrogen as a share of the fuel. It needs its unit, since a bare 0.4 would be 40 %.

    Returns:
        The factor of NO, weighed as NO, in g/kg.

    Example:
        >>> lab.no_from_mce(0.95, nitrogen="0.4 %")
    """
    efficiency = shares(mce, "mce")
    if nitrogen is None:
        factor = -3.67 + 5.49 * efficiency
    else:
        percent = amounts_in(nitrogen, "%", "nitrogen")
        shares(percent / 100, "nitrogen")
        _note_extrapolation("NO from MCE", "fuel nitrogen", percent, FITTED_NITROGEN, " %")
        factor = -4.28 + 5.21 * efficiency + 2.51 * percent
    if (factor < 0).any():
        raise InputError(
            f"the regression gives a negative NO factor ({factor.min():.2f} g/kg); "
            "it does not hold at such a low MCE and fuel nitrogen"
        )
    _note_extrapolation("NO from MCE", "an MCE", efficiency, FITTED_MCE, "")
    return with_unit(factor, "g/kg")


def _note_extrapolation(fit: str, what: str, values: Array, fitted: tuple[float, float], unit: str) -> None:
    low, high = fitted
    outside = values[(values.round(9) < low) | (values.round(9) > high)]
    if outside.size:
        notify(
            f"{fit} is extrapolated: {what} of {outside[0]:.4g}{unit} is outside the fitted "
            f"{low:g}-{high:g}{unit}.",
            code="fit-extrapolated",
        )


def tracer_upper_bound(*, ambient_ratio: Share, source_ratio: Share) -> Numbers:
    """The largest share of ambient PM that a source can have (Christian et al. 2010, sections 3.2 and 4.3).

    Args:
        ambient_ratio: The tracer's mass per mass of ambient PM.
        source_ratio: The tracer's mass per mass of the source's PM.

    Returns:
        A share from 0 to 1. The source reaches it only if nothing else emits the tracer.

    Example:
        >>> lab.tracer_upper_bound(ambient_ratio=0.0002, source_ratio=0.0008)
    """
    ambient, source = _mass_ratio(ambient_ratio, "ambient_ratio"), _mass_ratio(source_ratio, "source_ratio")
    if (source == 0).any():
        raise InputError("source_ratio: the source must emit the tracer")
    if (ambient > source).any():
        notify(
            "Ambient PM is richer in the tracer than the source's PM, so the tracer sets no bound.",
            code="tracer-no-bound",
        )
    return plain(np.minimum(ambient / source, 1.0))


def _mass_ratio(value: Share, name: str) -> Array:
    given = parse_quantity(value) if isinstance(value, str) else value
    if isinstance(given, pint.Quantity) and is_like(given, "g/g"):
        return shares(amounts_in(given, "g/g", name), name)
    return shares(given, name)
