"""Datasets: named, immutable content, recognised by its hash."""

import hashlib
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from inventory.model.activity import Activity
from inventory.model.boundaries import Boundaries
from inventory.model.factors import Composition, FactorTable
from inventory.model.regions import Geography

KINDS: dict[type, str] = {
    Geography: "geography",
    Activity: "activity",
    FactorTable: "factors",
    Composition: "composition",
    Boundaries: "boundaries",
}
PIN = "sha256:"  # how a stored recipe names the exact content that it read

# How many fields each class had in storage format 0001. A later field is hashed only where it is set,
# so that a file keeps the digest, and so the version, that it was first stored under.
_FIRST_FIELDS = {
    **{"Activity": 4, "ActivityColumn": 5, "Component": 8, "Factor": 14, "FactorTable": 2},
    **{"Composition": 1, "Fuel": 4, "Geography": 7, "Succession": 4},
}

Content = TypeVar("Content", covariant=True)


@dataclass(frozen=True, eq=False)
class Dataset(Generic[Content]):
    name: str
    content: Content
    citation: str = ""
    notices: tuple[str, ...] = ()  # shown by every run that uses it

    @property
    def kind(self) -> str:
        return KINDS[type(self.content)]

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        _feed(digest, (self.name, self.content, self.citation, self.notices))
        return digest.hexdigest()


@dataclass(frozen=True)
class DatasetVersion:
    """Names a dataset without holding its content."""

    kind: str
    name: str
    digest: str
    citation: str = ""
    version: int = 0  # 0 until it is stored


def _feed(digest: Any, value: Any) -> None:
    if is_dataclass(value):
        count = _FIRST_FIELDS.get(type(value).__name__)
        first = tuple(getattr(value, field.name) for field in fields(value)[:count])
        later = ((field, getattr(value, field.name)) for field in fields(value)[len(first) :])
        _feed(digest, (*first, *((f.name, own) for f, own in later if repr(own) != repr(f.default))))
    elif isinstance(value, tuple):
        digest.update(b"(%d" % len(value))
        for item in value:
            _feed(digest, item)
    elif isinstance(value, np.ndarray):
        # Equal numbers must hash alike, whatever the sign of a zero or a NaN.
        value = np.where(np.isnan(value), np.nan, value + 0.0) if value.dtype.kind == "f" else value
        _feed(digest, "\0".join(value).encode() if value.dtype == object else value.tobytes())
    else:
        value = float(value) + 0.0 if isinstance(value, float) else value
        data = value if isinstance(value, bytes) else repr(value).encode()
        digest.update(b"%d:%b" % (len(data), data))
