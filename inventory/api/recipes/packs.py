"""A pack: a run's recipe and all of its data, as readable files in one zip."""

import csv
import math
import re
import tomllib
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from inventory import limits
from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.running import run_recipe
from inventory.bundled import software_version
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import view_of
from inventory.errors import InputError, listing, located
from inventory.exports.files import written_whole
from inventory.model.datasets import PIN, Dataset
from inventory.model.runs import Result
from inventory.model.selection import Selection
from inventory.notices import Notice
from inventory.readers.recipes.files import parse_recipe, recipe_text, references
from inventory.readers.recipes.loading import LoadedRecipe
from inventory.store import Store
from inventory.store.pack_files import from_file, to_file

FORMAT = 1
_RECIPE, _MANIFEST = "recipe.toml", "manifest.toml"
_ABOUT = """\
# A run of open-burning-inventory. `inventory run FILE.zip` calculates it again from recipe.toml and data/.
# Here are the totals that it gave, and each file's origin and notices.
"""
_DAMAGE = (ArithmeticError, AttributeError, EOFError, LookupError, RuntimeError, TypeError, ValueError)


def write_pack(result: Result, datasets: Sequence[Dataset[Any]], path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise InputError(f"a pack's name must end in .zip, which {path.name} does not")
    members, name_of = {}, {}
    entries: dict[str, Any] = {}
    for dataset in datasets:
        name = name_of[PIN + dataset.digest] = _member_name(dataset, list(entries))
        members[name], entries[name] = to_file(dataset)
    recipe = parse_recipe(result.recipe, result.label)
    for _, _, spec in references(recipe):
        spec["from"] = name_of[spec["from"]]
    manifest = {"format": FORMAT, "name": result.name, "software": result.software or software_version()}
    manifest |= {"totals_kg": _totals(result), "files": entries}
    members = {_RECIPE: recipe_text(recipe), _MANIFEST: _ABOUT + tomli_w.dumps(manifest), **members}
    with written_whole(path) as staged, zipfile.ZipFile(staged, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text.encode("utf-8-sig" if name.endswith(".csv") else "utf-8"))


def _member_name(dataset: Dataset[Any], taken: Sequence[str]) -> str:
    stem = re.sub(r"[^a-z0-9]+", "-", re.sub(r"\.\w+$", "", dataset.name).lower()).strip("-")[:60]
    suffix = ".geojson" if dataset.kind == "boundaries" else ".csv"
    names = (
        f"data/{dataset.kind}-{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in range(1, len(taken) + 2)
    )
    return next(name for name in names if name not in taken)


def _totals(result: Result) -> dict[str, float]:
    view = view_of(result, Selection(unit="kg"))
    table = emission_table(view).frame.dropna(subset=view.quantity)
    return dict(zip(table["pollutant"], table[view.quantity].tolist(), strict=True))


def run_pack(
    path: Path, year: int | str | None, regions: Sequence[str]
) -> tuple[Result, tuple[Dataset[Any], ...]]:
    """Calculate a pack from its own files alone. Nothing in it is ever written to disk under its own name."""
    # The datasets pass through a database in memory, whose constraints check them.
    with closing(Store(":memory:")) as store:
        with located(str(path)):
            try:
                loaded, totals = _load(path, store)
            except InputError:
                raise
            except OSError as error:
                raise InputError(f"cannot read it: {error.strerror or error}") from None
            except (*_DAMAGE, csv.Error, zipfile.BadZipFile, zlib.error) as error:
                raise InputError(f"it is damaged, or was not made by `inventory pack` ({error})") from None
        result, datasets = run_recipe(loaded, DatasetFinder(lambda: store), year, regions=regions)
    if regions:
        return result, datasets
    now = _totals(result)
    if changed := [
        code for code, kg in totals.items() if not math.isclose(kg, now.get(code, -1), rel_tol=1e-9)
    ]:
        text = f"{path.name} no longer gives the totals that it was packed with, for {listing(changed, 6)}."
        result = replace(
            result,
            notices=(
                Notice(f"{text} Its files or the software have changed.", code="pack-differs"),
                *result.notices,
            ),
        )
    return result, datasets


def _load(path: Path, store: Store) -> tuple[LoadedRecipe, dict[str, float]]:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(f"unpacked, it is over the limit of {limits.UNPACKED_BYTES / 2**30:g} GiB")
        if outside := [
            name for name in archive.namelist() if re.search(r"^[/\\]|:|(^|[/\\])\.\.([/\\]|$)", name)
        ]:
            raise InputError(f"it names paths outside itself: {listing(outside)}")
        manifest = tomllib.loads(_read(archive, _MANIFEST, limits.FILE_BYTES))
        if manifest["format"] > FORMAT:
            raise InputError("it is from a newer version of inventory; upgrade inventory to run it")
        recipe = parse_recipe(_read(archive, _RECIPE, limits.RECIPE_BYTES), _RECIPE)
        if "extends" in recipe:
            raise InputError("a packed recipe is whole, and cannot have `extends`")
        pins: dict[str, str] = {}
        for key, _, spec in references(recipe):
            if (name := spec["from"]) not in manifest["files"]:
                raise InputError(f"{key}: `{name}` is not one of the pack's own files")
            if name not in pins:
                text = _read(archive, name, limits.FILE_BYTES)
                with located(name):
                    dataset = from_file(text, manifest["files"][name])
                pins[name] = PIN + store.save_dataset(dataset).digest
            spec["from"] = pins[name]
    totals = {code: float(kg) for code, kg in manifest["totals_kg"].items()}
    return LoadedRecipe(str(path), str(manifest["name"]), recipe, frozen_year=recipe["year"]), totals


def _read(archive: zipfile.ZipFile, name: str, most_bytes: int) -> str:
    """The size is counted while reading, since a zip may understate it."""
    if name not in archive.namelist():
        raise InputError(f"it has no {name}, so it was not made by `inventory pack`")
    with archive.open(name) as member:
        if len(content := member.read(most_bytes + 1)) > most_bytes:
            raise InputError(f"{name} is over the limit of {most_bytes / 2**20:g} MiB")
    if not (text := content.decode("utf-8-sig")).strip():
        raise InputError(f"{name} is empty; pack the run again")
    return text
