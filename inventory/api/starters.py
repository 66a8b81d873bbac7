"""Recipes to start from."""

import os
from pathlib import Path

import tomli_w

from inventory.api.repository import Repository
from inventory.bundled import DATA
from inventory.errors import InputError
from inventory.exports.files import written_whole
from inventory.readers.recipes.files import is_path
from inventory.readers.recipes.loading import bundled_recipes, load_recipe


def write_starter(path: Path, base: str | None, repository: Repository, *, replace: bool) -> Path:
    """A starter, a bundled recipe's own text, or a scenario that extends a stored run or a file."""
    path = path if path.suffix else path.with_suffix(".toml")
    if path.exists() and not replace:
        raise InputError(f"{path} exists, and may hold your work; choose another name, or add --force")
    if base is None or base == "programme":
        text = _template(base or "recipe")
    else:
        if base in bundled_recipes():
            text = bundled_recipes()[base].read_text("utf-8")
        elif (
            not is_path(base)
            and (store := repository.existing_store())
            and (stored := store.find_recipe(base))
        ):
            text = tomli_w.dumps({"extends": stored[0]})
        elif Path(base).resolve() == path.resolve():
            raise InputError("a recipe cannot extend itself; choose another name")
        else:
            text = tomli_w.dumps({"extends": Path(os.path.relpath(base, path.parent)).as_posix()})
        sources = load_recipe(base, repository.stored_recipe).document.get("sources", {})
        if not any("collected" in source for source in sources.values()):  # a programme takes no measures
            text += f"\n{_template('measures')}"
    with written_whole(path) as staged:
        staged.write_text(text, "utf-8")
    return path


def _template(name: str) -> str:
    return (DATA / "starters" / f"{name}.toml").read_text("utf-8")
