"""How a version of a run or a dataset is named."""

import re


def split_version(reference: str) -> tuple[str, int | None]:
    """`base@2` as `("base", 2)`, and `base` as `("base", None)`."""
    match = re.fullmatch(r"(.+)@([0-9]{1,9})", reference)
    return (match[1], int(match[2])) if match else (reference, None)
