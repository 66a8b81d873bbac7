"""The project as the server's threads share it, with the baselines in use held in memory."""

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from inventory import Project, Run
from inventory.api.explorer import Outlines, outlines_of
from inventory.web.bodies import Scenario

_BASELINES_KEPT = 4


class Baseline:
    """A stored run. It never changes, so its shapes are worked out once."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._lock = RLock()
        self._outlines: Outlines | None = None
        self._paths: dict[str, dict[str, str]] = {}

    def outlines(self) -> Outlines:
        with self._lock:
            self._outlines = self._outlines or outlines_of(self.run)
            return self._outlines

    def paths(self, level: str) -> dict[str, str]:
        with self._lock:
            if level not in self._paths:
                self._paths[level] = self.outlines().paths(level)
            return self._paths[level]


class Workspace:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._lock = RLock()
        self._baselines: OrderedDict[tuple[str, str], Baseline] = OrderedDict()

    @contextmanager
    def project(self) -> Iterator[Project]:
        """For one thread at a time."""
        with self._lock:
            yield self._project

    def baseline(self, reference: str) -> Baseline:
        """A stored run, by `name` or `name@version`."""
        with self.project() as project:
            # Asked afresh, since the command line can add, delete or replace runs while the page is open.
            stored = _stored_runs(project)
            for deleted in self._baselines.keys() - stored.values():
                del self._baselines[deleted]
            key = stored.get(reference, (reference, ""))
            if key not in self._baselines:
                self._baselines[key] = Baseline(project.get(reference))
            self._baselines.move_to_end(key)
            if len(self._baselines) > _BASELINES_KEPT:
                self._baselines.popitem(last=False)
            return self._baselines[key]

    def runs_of(self, scenario: Scenario) -> tuple[Run, Run]:
        """The baseline, and the baseline under the scenario's measures. Nothing is stored."""
        base = self.baseline(scenario.baseline).run
        entries = [measure.as_entry() for measure in scenario.measures]
        return base, base.with_measures(entries) if entries else base


def _stored_runs(project: Project) -> dict[str, tuple[str, str]]:
    """The label and time of the run that each name or label means."""
    runs = project.runs().sort_values("version")
    stored = {}
    for name, version, created in zip(runs["name"], runs["version"], runs["created"], strict=True):
        stored[name] = stored[f"{name}@{version}"] = (f"{name}@{version}", created)
    return stored
