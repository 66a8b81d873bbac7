"""A geography: a tree of regions, and the ways in which users name them."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from inventory import limits
from inventory.errors import InputError, listing, unknown
from inventory.model.arrays import Indices, Mask, Texts
from inventory.notices import notify

NO_REGION = -1
FIPS = "fips"
ISO = "iso3"
WHOLE_OF = "all of "  # before a name, it means the larger region and not its namesake within

_WHOLE_US = "0100000US"  # the Census Bureau's code for the nation
# Connecticut's counties and its planning regions cut across each other, so neither succeeds the other.
# Each entry has a code that is in force, the labels of the other period, and why those are refused.
_CONNECTICUT = (
    (
        "09110",
        r"(\d{7}US)?0?90(0[13579]|1[135])(\.0)?"
        r"|(Hartford|Litchfield|New Haven|New London|Tolland)( Co(unty|\.)?)?(, ?(CT|Connecticut|0?9))?"
        r"|(Fairfield|Middlesex|Windham)( Co(unty|\.)?)?, ?(CT|Connecticut|0?9)",
        "one of Connecticut's old counties. From 2022 it has nine planning regions, 09110 to 09190",
    ),
    (
        "09001",
        r"(\d{7}US)?0?91[1-9]0(\.0)?|.* Planning Region(, ?(CT|Connecticut))?",
        "one of Connecticut's planning regions. Before 2022 it has eight counties, 09001 to 09015",
    ),
)
_LEVEL_WORDS = {
    **dict.fromkeys(("co", "cty", "cnty", "ctyname", "parish", "parishes"), "county"),
    **dict.fromkeys(("stname", "stabbr"), "state"),
}
_CODE_AND_NAME = (
    re.compile(r"(?P<code>[^\s:|]+?)(?P<mark>[:|] ?| [-–:|] )(?P<name>.+)"),
    re.compile(r"(?P<mark>[(\[])(?P<code>\S+)[)\]] ?(?P<name>.+)"),
    re.compile(r"(?P<name>.+?) ?(?P<mark>[(\[])(?P<code>[^\s()]+)[)\]]"),
    re.compile(r"(?P<code>\w+?)(?P<mark>)[ _-](?P<name>.+)"),
    re.compile(r"(?P<name>.+?)(?P<mark> [-–] | )(?P<code>\w+)"),
)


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
            if len(generations) >= limits.GEOGRAPHY_DEPTH:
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
        # A metro is nearer the top than other municipalities, so a level's deepest region gives its place.
        levels = dict.fromkeys(self.levels[np.argsort(self.depths, kind="stable")])
        deepest: dict[str, float] = {level: self.depths[self.levels == level].max() for level in levels}
        if self.also_levels is not None:
            for index in np.flatnonzero(self.also_levels != ""):
                for level in self.also_levels[index].split(","):
                    deepest.setdefault(level, deepest[self.levels[index]] - 0.5)
        return tuple(sorted(deepest, key=deepest.__getitem__))

    def with_descendants(self, regions: Iterable[int]) -> Mask:
        """These regions and all that lies in them."""
        chosen = np.zeros(len(self) + 1, bool)  # the last cell answers for NO_REGION
        chosen[np.fromiter(regions, np.int64)] = True
        return np.asarray(chosen[self.lineage].any(axis=0))

    def with_ancestors(self, regions: Mask | Indices) -> Mask:
        """These regions and all that they lie in."""
        marked = np.zeros(len(self) + 1, bool)
        marked[self.lineage[:, regions]] = True
        return marked[:-1]

    def nearest(self, marked: Mask) -> Indices:
        """For each region, itself or its closest ancestor that is marked, else NO_REGION."""
        hits = np.append(marked, False)[self.lineage]
        closest = self.lineage[hits.argmax(axis=0), np.arange(len(self))]
        return np.where(hits.any(axis=0), closest, NO_REGION)

    def is_at(self, level: str) -> Mask:
        """The regions of this level, and those that stand at it too, as a metro is its own district."""
        at = self.levels == level
        if self.also_levels is not None:
            at = at | np.array([level in also.split(",") for also in self.also_levels])
        return np.asarray(at)

    def at_level(self, level: str) -> Indices:
        return self.nearest(self.is_at(level))

    def level_in(self, heading: str) -> str | None:
        """The lowest level that a heading names, in full or shortened, as in `County FIPS` or `CVE_MUN`."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
        words = [_LEVEL_WORDS.get(word, word) for word in map(_name_key, re.split(r"[\W_]+", spaced))]
        for level in reversed(self.level_names):
            key = _name_key(level)
            # `region` heads a column of any level.
            if key != "region" and any(
                len(word) > 2
                and len(key) > 2
                and (key.startswith(word) or word.startswith((key, key[:-1] + "ies")))
                for word in words
            ):
                return level
        return None

    def label(self, index: int) -> str:
        code, name = self.codes[index], self.names[index]
        return str(code if name == code else f"{name} ({code})")

    def label_of(self, code: str) -> str:
        """A region's label by its code. Any other text, such as an area's name, comes back as it is."""
        return self.label(self.position[code]) if code in self.position else code

    def topmost(self, leaves: Mask) -> Indices:
        """The fewest regions that make up exactly these leaves: a parent stands for all of its regions."""
        whole = self.with_ancestors(leaves) & ~self.with_ancestors(self.is_leaf & ~leaves)
        if self.within:  # the continent and the world are here without their other countries
            whole &= self.with_descendants([self.position[self.within]])
        return np.flatnonzero(whole & ~np.append(whole, False)[self.parents])

    def summarise(self, leaves: Mask, limit: int = 10) -> str:
        """Name these leaves briefly."""
        return listing(map(self.label, self.topmost(leaves).tolist()), limit)

    def find(self, text: str, scope: Mask | None = None) -> list[int]:
        """The region that a code or name means, or the parts into which a retired code was split."""
        changes = self.successors(text, scope)
        if not changes:
            return [self.find_current(text, scope)]
        successors = [self.position[change.region] for change in changes]
        now = listing(map(self.label, successors))
        if changes[0].merged:
            raise InputError(f"in this year `{text}` is only a part of {now}")
        notify(
            f"The code {changes[0].retired} is not in force in this year, and is read as {now}.",
            code="retired-code",
            regions=self.codes[successors],
        )
        return successors

    def successors(self, text: str, scope: Mask | None = None) -> list[Succession]:
        """Where a retired region went. By name, a current region comes first unless it is outside `scope`."""
        if not self.successions or text in self.position:
            return []
        if found := [change for change in self.successions if _code_key(change.retired) == _code_key(text)]:
            return found
        name, parent = _name_and_parent(text)
        found = self._retired_by_name.get(_name_key(name), [])
        if found and parent:
            parents = self.candidates(parent)
            found = [change for change in found if self.parents[self.position[change.region]] in parents]
        if found and (current := self.candidates(text, scope)):
            in_scope = scope is not None and any(scope[self.position[change.region]] for change in found)
            return found if in_scope and scope is not None and not scope[current].any() else []
        return found

    def find_current(self, text: str, scope: Mask | None = None) -> int:
        """A name that fits several regions means the one inside `scope`, if there is just one."""
        found = self.candidates(text, scope)
        if len(found) != 1:
            raise InputError(self.why_unmatched(text, found, scope))
        return found[0]

    def why_unmatched(self, text: str, found: Sequence[int], scope: Mask | None = None) -> str:
        """The message for a text that fits several regions, or none. A name in `scope` is suggested first."""
        if found:
            return (
                f"`{text}` fits {len(found)} regions: {listing(map(self.full_label, found))}; give its code"
            )
        for parts in filter(None, (pattern.fullmatch(text) for pattern in _CODE_AND_NAME)):
            if parts["code"] in self.position and self.candidates(parts["name"]):
                coded = self.label(self.position[parts["code"]])
                return f"in `{text}`, the code and the name disagree: the code is that of {coded}"
        for in_force, pattern, cause in _CONNECTICUT if self.code_system == FIPS else ():
            if in_force in self.position and re.fullmatch(pattern, text, re.IGNORECASE):
                return f"`{text}` is {cause}, which cut across them; give those, or the whole state as 09"
        if re.search(r"\d", text) or len(self) > 20_000:
            hint = "; it is no code in force in this year" if self.successions else ""
            return f"unknown region `{text}`{hint}"
        if scope is not None and (close := difflib.get_close_matches(text, self.names[scope], 1, 0.8)):
            return unknown("region", text, close)
        message = unknown("region", text, [*self.names, *filter(None, "|".join(self.aliases).split("|"))])
        # The first few of thousands of names are no help.
        return message.partition("; choose from")[0] if len(self) > 100 else message

    def candidates(self, text: str, scope: Mask | None = None, among: Mask | None = None) -> list[int]:
        """The regions that a text fits best. Those in `scope` are preferred, and only those `among` count."""
        if text in self.position and (among is None or among[self.position[text]]):
            return [self.position[text]]
        for ranked in self._ranked_readings(text):
            if among is not None:
                ranked = [[index for index in found if among[index]] for found in ranked]
            if scope is not None:
                ranked = [[index for index in found if scope[index]] for found in ranked] + ranked
            if best := next(filter(None, ranked), None):
                return best
        return []

    def readings(self, text: str) -> list[int]:
        """Every region that a text could mean, at any level."""
        return sorted(
            {index for ranked in self._ranked_readings(text) for found in ranked for index in found}
        )

    def _ranked_readings(self, text: str) -> Iterator[list[list[int]]]:
        """Codes, then names, then cells that hold both. Each is worked out only if it is needed."""
        if text.startswith(WHOLE_OF):
            found = self.readings(text.removeprefix(WHOLE_OF))
            yield [[index for index in found if not self.is_leaf[index]] or found]
            return
        yield [self._by_loose_code(text)]
        key = _name_key(text)
        yield [self._by_name.get(key, []), self._by_alias.get(key, []), self._by_name_and_parent(text)]
        yield [self._by_padded_code(text), self._by_code_and_name(text), self._by_name_and_level(text)]

    def _by_loose_code(self, text: str) -> list[int]:
        found = self._by_code_key.get(_code_key(text), [])
        # Zeros get lost, not gained: a lone county code 001 is not the state 01.
        if text.isdigit() and self._has_leading_zeros:
            return [index for index in found if len(self.codes[index]) >= len(text)]
        return found

    def _by_padded_code(self, text: str) -> list[int]:
        """`01 001` with its parts apart, `13000` for the state 13, and `00000` for the whole."""
        if not text[:1].isdigit():
            return []
        joined = re.sub(r"(?<=\d)[ -](?=\d)", "", "0" if text == _WHOLE_US else text)
        if joined in self.position:
            return [self.position[joined]]
        return self._by_code_with_zeros.get(_code_key(joined), [])

    def _by_name_and_parent(self, text: str) -> list[int]:
        name, parent = _name_and_parent(text)
        if not parent or name.count(",") > 1:
            return []
        parents = set(self.candidates(parent))
        if name.isdigit():  # a county's three digits, which follow its state's code
            codes = (self.codes[index] + name for index in sorted(parents))
            inside = [self.position[code] for code in codes if code in self.position]
            if found := [index for index in inside if self.parents[index] in parents]:
                return found
        key = _name_key(name)
        for named in (self._by_name.get(key, []), self._by_alias.get(key, []), self._by_name_and_level(name)):
            if found := [index for index in named if parents.intersection(self.lineage[1:, index])]:
                return found
        return []

    def _by_code_and_name(self, text: str) -> list[int]:
        """`XY101: Alto` or `Alto (XY101)`. The name must not belong to another region."""
        for pattern in _CODE_AND_NAME:
            if not (parts := pattern.fullmatch(text)) or not re.search(r"[^\W\d]", parts["name"]):
                continue
            code, name = parts["code"], parts["name"]
            coded = self._by_loose_code(code) or self._by_padded_code(code)
            if not coded and not code.isdigit():
                continue
            key = _name_key(name)
            named = [
                *self._by_name.get(key, []),
                *self._by_alias.get(key, []),
                *self._by_name_and_parent(name),
            ]
            agreed = [
                index for index in named if index in coded or self.local_number(index) == _code_key(code)
            ]
            if agreed:
                return sorted(set(agreed))
            if not named and code in self.position and parts["mark"].strip():
                return coded
        return []

    def _by_name_and_level(self, text: str) -> list[int]:
        """`Alto District`, where the geography has the district `Alto`."""
        name, _, word = text.rpartition(" ")
        key, level = _name_key(name), _LEVEL_WORDS.get(_name_key(word), _name_key(word))
        named = self._by_name.get(key + level) or self._by_name.get(key) or self._by_alias.get(key, [])
        return [index for index in named if _name_key(self.levels[index]) == level]

    def local_number(self, index: int) -> str | None:
        """What a region's code adds to its parent's, without leading zeros: `1` for 13001."""
        code, parent = self.codes[index], self.parents[index]
        if parent < 0 or not code.startswith(self.codes[parent]):
            return None
        return _code_key(code.removeprefix(self.codes[parent]))

    def full_label(self, index: int) -> str:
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
        positions = defaultdict(list)
        for index in np.flatnonzero(self.aliases != "").tolist():
            for key in filter(None, dict.fromkeys(map(_name_key, self.aliases[index].split("|")))):
                positions[key].append(index)
        return dict(positions)

    @cached_property
    def _retired_by_name(self) -> dict[str, list[Succession]]:
        changes = defaultdict(list)
        for change in self.successions:
            for key in {_name_key(change.name), _name_key(change.alias)} - {""}:
                changes[key].append(change)
        return dict(changes)

    @cached_property
    def _by_code_with_zeros(self) -> dict[str, list[int]]:
        """Larger regions, by their codes filled with zeros to the length of the codes within them."""
        keys = [""] * len(self)
        for parent, child in dict(zip(self.parents.tolist(), self.codes, strict=True)).items():
            if parent >= 0 and child.isdigit() and child.startswith(self.codes[parent]):
                keys[parent] = _code_key(str(self.codes[parent]).ljust(len(child), "0"))
        tops = np.flatnonzero(self.parents == NO_REGION)
        if len(tops) == 1 and any(keys) and not keys[tops[0]]:
            keys[tops[0]] = "0"
        return _index(keys)


def _index(keys: Iterable[str]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for index, key in enumerate(keys):
        if key:
            positions[key].append(index)
    return dict(positions)


def _name_and_parent(text: str) -> tuple[str, str]:
    """The parts of `Kent, Delaware` or `Kent (DE)`. The parent is blank if there is none."""
    if bracketed := re.fullmatch(r"([^()]+)\(([^()]+)\)", text):
        return bracketed[1].strip(), bracketed[2].strip()
    name, comma, parent = text.rpartition(",")
    return (name, parent.strip()) if comma else (text, "")


def _code_key(text: str) -> str:
    """`0500000US01001`, `1001.0` and `01001` all give `1001`."""
    if digits := re.fullmatch(r"(?:\d{7}US|')?(\d+)(?:[.,]0{1,2})?", text.strip()):
        return digits[1].lstrip("0") or "0"
    return text.strip().casefold()


@lru_cache(maxsize=16_384)  # a log repeats the same states and words for a level
def _name_key(text: str) -> str:
    unaccented = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"[\W_]", "", re.sub(r"\bsaint(e?)\b", r"st\1", unaccented))
