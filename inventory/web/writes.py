"""Changes to the stored runs. None of them hides or replaces work that the page has not seen."""

from itertools import count

from inventory import Project, Run
from inventory.api.explorer import StoredRun, rebuilt_on, stored_runs
from inventory.errors import InputError, listing, unknown
from inventory.model.runs import series_name, series_of
from inventory.web.bodies import RenameOrder, RunOrder, SaveOrder, Write, YearOrder
from inventory.web.catalogue import bundled_recipes
from inventory.web.workspace import Workspace


class Conflict(InputError):
    """The name's latest version is not the one that the write builds on."""


def save_scenario(workspace: Workspace, order: SaveOrder) -> Run:
    with workspace.project() as project:
        versions = _versions(project, order.name)
        if order.latest_version is not None and any(not run.baseline for run in versions):
            raise InputError(f"a baseline has the name `{order.name}`; choose another")
        _require_latest(versions, order)
        return project.save(workspace.whole_runs(order)[1], order.name)


def check_baseline_name(project: Project, order: Write) -> None:
    versions = _versions(project, order.name)
    if any(run.baseline for run in versions):
        raise InputError(f"a scenario has the name `{order.name}`; choose another")
    _require_latest(versions, order)


def rename_scenario(project: Project, order: RenameOrder) -> Run:
    _require_scenario(project, order)
    return project.rename(order.name, order.new_name, title=order.title)


def delete_scenario(project: Project, order: Write) -> int:
    _require_scenario(project, order)
    return project.delete(order.name)


def run_bundled(project: Project, order: RunOrder) -> Run:
    """With `reuse`, a recipe is calculated only once, so that its scenarios keep their baseline."""
    recipe = bundled_recipes(project, stored_runs(project)).get(order.recipe)
    if not (order.reuse and recipe):
        return project.run_bundled(order.recipe)
    if recipe.stored:
        return project.get(recipe.stored)
    if recipe.baseline:
        run_bundled(project, RunOrder(recipe=recipe.baseline, reuse=True))
    versions = _versions(project, recipe.name)
    is_taken = any(run.title != recipe.title for run in versions)
    return project.run_bundled(recipe.name, save_as=_free_name(project, recipe.name) if is_taken else None)


def baseline_for_year(workspace: Workspace, order: YearOrder) -> Run:
    """The stored run NAME-YEAR or NAME for that year. If there is none, it is calculated where it can be."""
    run = workspace.run(order.baseline)
    family = series_of(run.name, run.year)
    name = series_name(family, order.year)
    with workspace.project() as project:
        runs = stored_runs(project)
        is_scenario = any(other.baseline for other in runs if other.run == run.label)
        series = [
            r
            for r in runs
            if r.name in (family, series_name(family, r.year)) and bool(r.baseline) == is_scenario
        ]
        if stored := [other for other in series if other.year == order.year]:
            return workspace.run(stored[-1].run)
        if (base := run.baseline) is not None:
            # Survey values or measures go on top of the other year of the run that they were added to.
            base = baseline_for_year(workspace, YearOrder(baseline=base.label, year=order.year))
            return project.save(rebuilt_on(run, base), _free_name(project, name))
        recipes = bundled_recipes(project, runs)
        # A user's own recipe may share a bundled one's name, and must not be swapped for it.
        if family in recipes and run.title.startswith(recipes[family].title):
            return project.run_bundled(family, year=order.year, save_as=_free_name(project, name))
        if name in recipes and run.name in recipes and run.title == recipes[run.name].title:
            return run_bundled(project, RunOrder(recipe=name, reuse=True))
        years = listing(sorted({run.year, *(other.year for other in series)}))
        raise InputError(
            f"`{family}` holds data for {years} only. For {order.year}, choose another baseline, or press "
            "“Add a baseline”"
        )


def _versions(project: Project, name: str) -> list[StoredRun]:
    return [run for run in stored_runs(project) if run.name == name.strip()]


def _free_name(project: Project, name: str) -> str:
    taken = {run.name for run in stored_runs(project)}
    return next(free for n in count(1) if (free := name if n == 1 else f"{name} ({n})") not in taken)


def _require_latest(versions: list[StoredRun], order: Write) -> None:
    latest = max((run.version for run in versions), default=0)
    if order.latest_version in (None, latest):
        return
    if not latest:
        raise Conflict(f"`{order.name}` has been renamed or deleted since this page read it")
    if not order.latest_version:
        raise Conflict(f"`{order.name}` exists already; choose another name")
    raise Conflict(
        f"`{order.name}` is now at version {latest}, and this builds on version {order.latest_version}"
    )


def _require_scenario(project: Project, order: Write) -> None:
    """The page must not remove or rename a baseline, which other work may rest on."""
    versions = _versions(project, order.name)
    _require_latest(versions, order)
    if not versions:
        raise InputError(
            unknown("scenario", order.name, (r.name for r in stored_runs(project) if r.baseline))
        )
    if any(not run.baseline for run in versions):
        raise InputError(
            f"`{order.name}` is a baseline, or has a version that is one, so it stays; copy it instead"
        )
