"""The project as the server's threads share it, with the runs in use held in memory."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from threading import RLock, Thread
from typing import Generic, TypeVar

from inventory import Project, Run
from inventory.api.explorer import Area, Outlines, explorable, identity_of, stored_runs
from inventory.errors import InputError
from inventory.web.bodies import MOST_COMPARED, Scenario, View

Kept = TypeVar("Kept")


class Recent(Generic[Kept]):
    """Keeps the last few things that were asked for."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._lock = RLock()
        self._kept: OrderedDict[Hashable, Kept] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        with self._lock:
            if key not in self._kept:
                self._kept[key] = make()
            self._kept.move_to_end(key)
            if len(self._kept) > self._most:
                self._kept.popitem(last=False)
            return self._kept[key]


class Workspace:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._lock = RLock()
        # A stored run never changes, so what is calculated from it stays true.
        self._runs: Recent[Run] = Recent(MOST_COMPARED + 3)
        self._outlines: Recent[Outlines] = Recent(4)
        self._paths: Recent[dict[str, str]] = Recent(8)

    @contextmanager
    def project(self) -> Iterator[Project]:
        """For one thread at a time."""
        with self._lock:
            yield self._project

    def run(self, reference: str) -> Run:
        """A stored run, by `name` or `name@version`."""
        with self.project() as project:
            # Asked afresh, since the command line can add, delete or rename runs while the page is open.
            if (identity := identity_of(project, reference)) is None:
                return project.get(reference)
            return self._runs.get(identity, lambda: explorable(project.get(reference)))

    def first_baseline(self) -> str | None:
        """The name that was stored first. Later runs tend to be its scenarios."""
        with self.project() as project:
            return next((run.name for run in stored_runs(project) if not run.is_programme), None)

    def whole_runs(self, scenario: Scenario) -> tuple[Run, Run]:
        """The baseline, and the baseline under the scenario's measures, with all of their sources."""
        base = self.run(scenario.baseline)
        entries = [measure.as_entry() for measure in scenario.measures]
        return base, base.with_measures(entries, title=scenario.title) if entries else base

    def runs_in(self, view: View) -> tuple[Run, Run]:
        """The baseline and the scenario for the figures on the page, narrowed to what is in view."""
        base, scenario = self.whole_runs(view)
        return view.of(base), view.of(scenario)

    def outlines(self, run: Run, area: str | None, level: str) -> tuple[Outlines, dict[str, str]]:
        """The frame of an area's map, and the path of each region of a level."""
        outlines = self._outlines.get((run, area), lambda: Area(run, area).outlines())
        return outlines, self._paths.get((run, area, level), lambda: outlines.paths(level))

    def warm_up(self) -> None:
        """Prepare the first baseline while the browser is still starting."""

        def prepare(name: str) -> None:
            # A run may have no boundaries. The page meets any other fault itself, and reports it.
            with suppress(InputError):
                self.outlines(self.run(name), None, "region")

        if (name := self.first_baseline()) is not None:
            Thread(target=prepare, args=[name]).start()
