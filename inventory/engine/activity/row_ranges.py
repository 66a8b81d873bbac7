"""The columns that give each row of a table its own range or standard deviation."""

import re

_PARTS = {
    "low": ("low", "lower", "min", "minimum"),
    "high": ("high", "upper", "max", "maximum"),
    "sd": ("sd", "se", "stdev", "stddev"),
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words}


def is_range_heading(heading: str) -> bool:
    """Whether a heading such as `low`, `share_high` or `sd of share` may hold another column's range."""
    words = _words(heading)
    return bool(words) and (words[0] in _PART_OF or words[-1] in _PART_OF)


def _words(heading: str) -> list[str]:
    return [word for word in re.findall(r"[^\W_]+", heading.casefold()) if word not in ("of", "bound")]
