"""One recipe file: its TOML, its keys and the files that it names."""

import copy
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias, get_args

import tomli_w
from pydantic import BaseModel, ValidationError

from inventory.errors import InputError, Problems, unknown
from inventory.model.recipes import Recipe
from inventory.readers.tables.frames import FRAME_MARK

Document: TypeAlias = dict[str, Any]  # a recipe's keys as TOML has them, with shorthands spelled out

_FILE_SUFFIX = re.compile(r"\.[A-Za-z]\w{0,9}$")
_PLAIN_WORDS = {
    "string_type": "expected text in quotes",
    "int_type": "expected a whole number",
    "int_parsing": "expected a whole number",
    "bool_type": "expected true or false, without quotes",
    "dict_type": "expected a table of keys",
    "model_type": "expected a table of keys",
    "list_type": "expected a list; each measure starts with [[measures]], in double brackets",
    "too_short": "the list is empty; leave the key out to mean all",
    "missing": "this key is needed",
}


class _WrittenFloat(float):
    """Keeps its spelling, so that the code 1.10 or the rounded SCC 2.61E+09 is seen as written."""

    def __init__(self, text: str) -> None:
        self._text = text.replace("_", "")

    def __str__(self) -> str:
        return self._text


def parse_recipe(text: str, origin: str) -> Document:
    plain = text.replace("\u00a0", " ").replace("\r\n", "\n").replace("\r", "\n")
    try:
        return checked(tomllib.loads(plain, parse_float=_WrittenFloat), origin)
    except RecursionError:
        raise InputError(f"{origin}: its brackets nest too deeply") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{origin}: {error}{_toml_hint(text, str(error))}") from None


def recipe_text(document: Document) -> str:
    """As TOML. Keys that later gained a long form keep their short one, which programs may be reading."""
    short = copy.deepcopy(document)
    for spec in short.get("inputs", {}).values():
        if len(spec.get("override", ())) == 1:
            spec["override"] = spec["override"][0]
    for source in short.get("sources", {}).values():
        for key, only in (("monthly", "shares"), ("moisture", "value")):
            if source.get(key, {}).keys() == {only}:
                source[key] = source[key][only]
    return tomli_w.dumps(short)


def calculating_keys(text: str) -> Document:
    """A stored recipe without its title, notices and reviews, which change no figure."""
    document = parse_recipe(text, "a stored recipe")
    return {key: value for key, value in document.items() if key not in ("title", "notices", "reviewed")}


def checked(keys: Mapping[str, Any], origin: str) -> Document:
    """The keys in their long form, or an error that lists every fault. A removed source stays `False`."""
    sources = keys.get("sources")
    removed = (
        {name: False for name, own in sources.items() if own is False} if isinstance(sources, dict) else {}
    )
    if sources and removed:
        keys = {**keys, "sources": {name: own for name, own in sources.items() if name not in removed}}
    try:
        document = Recipe.model_validate(keys).given()
    except ValidationError as error:
        problems = Problems(origin)
        for fault in error.errors():
            problems.add(_describe(fault))
        problems.raise_if_any()
        raise
    return document | {"sources": document["sources"] | removed} if removed else document


def references(document: Document) -> Iterator[tuple[str, str, Document]]:
    """The key, kind and table of each entry that has a `from`."""
    entries = [(kind, kind, document.get(kind)) for kind in ("geography", "boundaries", "areas")]
    for name, spec in document.get("inputs", {}).items():
        entries.append((f"inputs.{name}", "activity", spec))
        entries += [(key, "activity", own) for key, own in overrides(name, spec).items()]
        entries.append((f"inputs.{name}.growth", "activity", spec.get("growth")))
    for name, source in document.get("sources", {}).items():
        if source is False:
            continue
        entries.append((f"sources.{name}.composition", "composition", source.get("composition")))
        entries.append((f"sources.{name}.monthly", "months", source.get("monthly")))
        entries += [(key, "factors", spec) for key, spec in factor_sets(name, source).items()]
    for entry, spec in enumerate(document.get("measures", []), 1):
        entries.append((f"measure {entry} ({spec['kind']})", "measures", spec))
    return ((key, kind, spec) for key, kind, spec in entries if spec and "from" in spec)


def factor_sets(name: str, source: Document) -> dict[str, Document]:
    """A source's factor sets in order, each under the key by which messages name it."""
    return _numbered(f"sources.{name}.factors", source.get("factors", []))


def overrides(name: str, spec: Document) -> dict[str, Document]:
    """An input's overrides in order, each under the key by which messages name it."""
    return _numbered(f"inputs.{name}.override", spec.get("override", []))


def _numbered(key: str, specs: list[Document]) -> dict[str, Document]:
    return {key if len(specs) == 1 else f"{key}[{at}]": spec for at, spec in enumerate(specs, 1)}


def is_path(reference: str) -> bool:
    """A name with a suffix or a folder always means a file, so a lost file is never replaced in silence.

    The name of a DataFrame counts as a file's.
    """
    if reference.endswith(FRAME_MARK):
        return True
    if re.search(r"@\d+$", reference):
        return False
    return bool(_FILE_SUFFIX.search(reference)) or "/" in reference or "\\" in reference


def beside(folder: Path, reference: str) -> str:
    """A reference made in a file of this folder, as it reads from the working folder."""
    if not is_path(reference) or reference.endswith(FRAME_MARK):
        return reference
    path = folder / Path(reference).expanduser()
    found = str(path if path.exists() else folder / reference.replace("\\", "/"))
    return found if is_path(found) else f"./{found}"


def _toml_hint(text: str, message: str) -> str:
    found = re.search(r"line (\d+)", message)
    line = "".join(text.splitlines()[int(found[1]) - 1 : int(found[1])]) if found else ""
    if re.search("[“”‘’]", line):
        fix = 'use straight quotes ("), not curly ones'
    elif "\\" in line:
        fix = "write a path with / or in 'single quotes'"
    elif re.search(r"=\s*[^\s\"'\[{]+\s*[%A-Za-z]|[=\[,]\s*0\d", line):
        fix = 'put text, codes and values with units in quotes, as in "24 %"'
    else:
        fix = ""
    return (f"\n  {line.strip()[:200]}" if line else "") + (f"\n  {fix}" if fix else "")


def _describe(fault: Mapping[str, Any]) -> str:
    location = fault["loc"]
    if fault["type"] == "extra_forbidden":
        *location, key = location
        message = unknown("key", str(key), _keys_at(location))
        if location and key in Recipe.model_fields and "did you mean" not in message:
            message = f"`{key}` does not belong here; move it above the first [table] of the file"
    else:
        message = _PLAIN_WORDS.get(fault["type"]) or fault["msg"].removeprefix("Value error, ")
        message = message.replace("Input should be", "expected")
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
    return f"{key[1:]}: {message}" if key else message


def _keys_at(location: list[Any]) -> list[str]:
    model: type[BaseModel] = Recipe
    parts = iter(location)
    for part in parts:
        if isinstance(part, int):  # a position in a list
            continue
        field = model.model_fields[part]
        model = next(_models_in(field.annotation))
        if isinstance(field.default, dict):
            next(parts, None)  # the user's own name
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
