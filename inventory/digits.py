"""Numbers as people read them, in tables, reports, maps and charts."""

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TIMES_TEN = "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}10"


def number(
    value: float, figures: int = 3, *, signed: bool = False, trimmed: bool = False, plain: bool = False
) -> str:
    """A number to so many significant figures, or more where its whole part needs them.

    `signed` writes a plus before a positive number, and `trimmed` drops the zeros that end the decimals.
    `plain` keeps to ASCII, for a terminal: `-1.5e-07` in place of `−1.5 × 10⁻⁷`.
    """
    if value == 0:
        return "0"
    sign = ("-" if plain else "−") if value < 0 else "+" if signed else ""
    digits, _, exponent = f"{abs(value):.{figures - 1}e}".partition("e")
    power, scale = int(exponent or 0), ""  # inf and nan have no exponent
    if -4 <= power < 15:
        digits = f"{abs(value):,.{max(0, figures - 1 - power)}f}"
    else:
        scale = f"e{exponent}" if plain else _TIMES_TEN + str(power).translate(_RAISED)
    return sign + (digits.rstrip("0").rstrip(".") if trimmed and "." in digits else digits) + scale


def covered(fraction: float) -> str:
    """A share as a percentage. It is rounded down, so that a part never reads as the whole."""
    return f"{int(100 * fraction + 1e-9)}%" if fraction >= 0.01 else "under 1%"


def significant(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


def rounded(value: float, figures: int = 3, *, signed: bool = False) -> str:
    """For a picture's labels, where the whole part is rounded too: 12,345.6 is `12,300`."""
    return number(significant(value, figures), figures, signed=signed, trimmed=True)
