"""A geography: a tree of regions, and the ways in which users name them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inventory import limits
from inventory.errors import InputError, listing, unknown
from inventory.model.arrays import Indices, Mask, Texts
from inventory.notices import notify

NO_REGION = -1
FIPS = "fips"
ISO = "iso3"


@dataclass(frozen=True)
class Succession:
    """Where a code that is not in force went."""

    retired: str
    region: str
    share: float  # of the retired region's totals
    merged: bool  # the retired region is only a part of its successor
    name: str = ""  # the retired region's name
    alias: str = ""


@dataclass(frozen=True, eq=False)
class Geography:
    """Regions in order of their codes. The calculation runs on the leaves; other levels are sums."""

    codes: Texts
    names: Texts
    parents: Indices
    levels: Texts
    aliases: Texts
    optional: Mask  # may be absent from a table as a whole, with a notice
    successions: tuple[Succession, ...] = ()
    boundaries: str = ""  # the name of the bundled shapes that go with it
    code_system: str = ""  # FIPS or ISO, where its codes are official ones
    within: str = ""  # the code of the country, where the user's own regions lie inside a bundled one
    also_levels: Texts | None = None  # higher levels at which a region stands too, separated by commas

    @classmethod
    def build(
        cls,
        codes: Sequence[str] | Texts,
        names: Sequence[str] | Texts,
        parents: Sequence[str] | Texts,
        levels: Sequence[str] | Texts,
        *,
        aliases: Sequence[str] | Texts | None = None,
        optional: Sequence[bool] | Mask | None = None,
        successions: Iterable[Succession] = (),
    ) -> "Geography":
        """From columns in any order. A parent is a code, or blank at the top."""
        order = np.array(sorted(range(len(codes)), key=list(codes).__getitem__), dtype=np.int64)

        def ordered(column: Sequence[str] | Texts) -> Texts:
            return np.asarray(column, dtype=object)[order]

        position = {code: index for index, code in enumerate(ordered(codes))}
        geography = cls(
            ordered(codes),
            ordered(names),
            np.array([position[code] if code else NO_REGION for code in ordered(parents)], dtype=np.int64),
            ordered(levels),
            ordered([""] * len(codes) if aliases is None else aliases),
            np.zeros(len(codes), bool) if optional is None else np.asarray(optional, bool)[order],
            tuple(sorted(successions, key=lambda change: (change.retired, change.region))),
        )
        geography.__dict__["position"] = position
        _ = geography.lineage  # refuses a cycle now rather than at first use
        return geography

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def position(self) -> dict[str, int]:
        return {code: index for index, code in enumerate(self.codes)}

    @cached_property
    def lineage(self) -> Indices:
        """[generation, region]: the region itself, its parent, and so on, padded with NO_REGION."""
        generations = [np.arange(len(self))]
        while (above := np.where(generations[-1] < 0, NO_REGION, self.parents[generations[-1]])).max() >= 0:
            if len(generations) > limits.GEOGRAPHY_DEPTH:
                stuck = listing(self.codes[np.unique(above[above >= 0])])
                raise InputError(
                    f"the parents of {stuck} form a cycle, or nest more than {limits.GEOGRAPHY_DEPTH} deep"
                )
            generations.append(above)
        return np.stack(generations)

    @cached_property
    def depths(self) -> Indices:
        return np.asarray((self.lineage >= 0).sum(axis=0) - 1)

    @cached_property
    def is_leaf(self) -> Mask:
        return ~np.isin(np.arange(len(self)), self.parents)

    @cached_property
    def level_names(self) -> tuple[str, ...]:
        """From the top down."""
        return tuple(dict.fromkeys(self.levels[np.argsort(self.depths, kind="stable")]))

    def with_descendants(self, regions: Iterable[int]) -> Mask:
        """These regions and all that lies in them."""
        chosen = np.zeros(len(self) + 1, bool)  # the last cell answers for NO_REGION
        chosen[np.fromiter(regions, np.int64)] = True
        return np.asarray(chosen[self.lineage].any(axis=0))

    def with_ancestors(self, regions: Mask) -> Mask:
        """These regions and all that they lie in."""
        marked = np.zeros(len(self) + 1, bool)
        marked[self.lineage[:, regions]] = True
        return marked[:-1]

    def nearest(self, marked: Mask) -> Indices:
        """For each region, itself or its closest ancestor that is marked, else NO_REGION."""
        hits = np.append(marked, False)[self.lineage]
        closest = self.lineage[hits.argmax(axis=0), np.arange(len(self))]
        return np.where(hits.any(axis=0), closest, NO_REGION)

    def at_level(self, level: str) -> Indices:
        return self.nearest(self.levels == level)

    def label(self, index: int) -> str:
        code, name = self.codes[index], self.names[index]
        return str(code if name == code else f"{name} ({code})")

    def summarise(self, leaves: Mask, limit: int = 10) -> str:
        """Name these leaves briefly: a parent stands for its regions when all of them are meant."""
        whole = self.with_ancestors(leaves) & ~self.with_ancestors(self.is_leaf & ~leaves)
        topmost = whole & ~np.append(whole, False)[self.parents]
        return listing(map(self.label, np.flatnonzero(topmost).tolist()), limit)

    def find(self, text: str, scope: Mask | None = None) -> list[int]:
        """The region that a code or name means, or the parts into which a retired code was split."""
        changes = self.successors(text)
        if not changes:
            return [self.find_current(text, scope)]
        successors = [self.position[change.region] for change in changes]
        now = listing(map(self.label, successors))
        if changes[0].merged:
            raise InputError(f"in this year `{text}` is only a part of {now}")
        notify(f"The code {changes[0].retired} is not in force in this year, and is read as {now}.")
        return successors

    def successors(self, text: str) -> list[Succession]:
        if not self.successions or text in self.position:
            return []
        return [change for change in self.successions if _code_key(change.retired) == _code_key(text)]

    def find_current(self, text: str, scope: Mask | None = None) -> int:
        """A name that fits several regions means the one inside `scope`, if there is just one."""
        found = self.candidates(text, scope)
        if len(found) == 1:
            return found[0]
        if found:
            places = listing(self._full_label(index) for index in found)
            raise InputError(f"`{text}` fits {len(found)} regions: {places}; give its code")
        if re.search(r"\d", text) or len(self) > 20_000:
            hint = "; it is no code in force in this year" if self.successions else ""
            raise InputError(f"unknown region `{text}`{hint}")
        raise InputError(unknown("region", text, [*self.names, *filter(None, self.aliases)]))

    def candidates(self, text: str, scope: Mask | None = None) -> list[int]:
        if text in self.position:
            return [self.position[text]]
        if found := self._by_loose_code(text):
            return found
        key = _name_key(text)
        ranked = [self._by_name.get(key, []), self._by_alias.get(key, []), self._by_name_and_parent(text)]
        if scope is not None:
            ranked = [[index for index in found if scope[index]] for found in ranked] + ranked
        return next(filter(None, ranked), [])

    def _by_loose_code(self, text: str) -> list[int]:
        found = self._by_code_key.get(_code_key(text), [])
        # Zeros get lost, not gained: a lone county code 001 is not the state 01.
        if text.isdigit() and self._has_leading_zeros:
            return [index for index in found if len(self.codes[index]) >= len(text)]
        return found

    def _by_name_and_parent(self, text: str) -> list[int]:
        name, comma, parent = text.rpartition(",")
        if not comma or "," in name.rpartition(",")[0]:
            return []
        parents = set(self.candidates(parent.strip()))
        if name.isdigit():  # a county's three digits, which follow its state's code
            codes = (self.codes[index] + name for index in sorted(parents))
            inside = [self.position[code] for code in codes if code in self.position]
            if found := [index for index in inside if self.parents[index] in parents]:
                return found
        for spellings in (self._by_name, self._by_alias):
            named = spellings.get(_name_key(name), [])
            if found := [index for index in named if parents.intersection(self.lineage[1:, index])]:
                return found
        return []

    def _full_label(self, index: int) -> str:
        parent = self.parents[index]
        return self.label(index) + (f" in {self.names[parent]}" if parent >= 0 else "")

    @cached_property
    def _has_leading_zeros(self) -> bool:
        return any(code.startswith("0") for code in self.codes)

    @cached_property
    def _by_code_key(self) -> dict[str, list[int]]:
        return _index(map(_code_key, self.codes))

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        return _index(map(_name_key, self.names))

    @cached_property
    def _by_alias(self) -> dict[str, list[int]]:
        return _index(map(_name_key, self.aliases))


def _index(keys: Iterable[str]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for index, key in enumerate(keys):
        if key:
            positions[key].append(index)
    return dict(positions)


def _code_key(text: str) -> str:
    """`0500000US01001`, `1001.0` and `01001` all give `1001`."""
    if digits := re.fullmatch(r"(?:\d{7}US|')?(\d+)(?:[.,]0{1,2})?", text.strip()):
        return digits[1].lstrip("0") or "0"
    return text.strip().casefold()


def _name_key(text: str) -> str:
    unaccented = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"[\W_]", "", re.sub(r"\bsaint(e?)\b", r"st\1", unaccented))
