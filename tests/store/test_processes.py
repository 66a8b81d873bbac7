"""Real processes that are killed, run out of disk, or race each other."""

import itertools
import multiprocessing
import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy

from inventory.errors import InputError
from inventory.store import Store
from inventory.store.writer import Writer
from tests.store import examples
from tests.store.examples import exactly

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

REGIONS = 5_000


def start(work, *arguments):
    """A forked process has everything imported, so it starts at once. It exits with 2 on an InputError."""

    def main():
        try:
            work(*arguments)
        except InputError as error:
            print(error, file=sys.stderr)
            sys.exit(2)

    process = multiprocessing.get_context("fork").Process(target=main, daemon=True)
    process.start()
    return process


def exit_code(process):
    process.join(120)
    return process.exitcode


def die_at(count):
    calls = itertools.count(1)
    return lambda *_: next(calls) == count and os.kill(os.getpid(), signal.SIGKILL)


def save(target, name, regions=REGIONS):
    with closing(Store(target)) as store:
        return store.save_run(*examples.wide_run(name, regions))


def stored_runs(target):
    with closing(Store(target)) as store:
        return [(run.name, run.version) for run in store.runs()]


def test_a_kill_between_any_two_tables_leaves_nothing(target, sql):
    def save_until(count):
        step, columns = die_at(count), Writer.columns

        def counted(*arguments, **given):
            columns(*arguments, **given)
            step()

        Writer.columns = counted
        save(target, "base", 10)

    Store(target).close()
    for count in itertools.count(1):
        if (code := exit_code(start(save_until, count))) != -signal.SIGKILL:
            break
        assert sql("SELECT id FROM runs UNION SELECT id FROM datasets UNION SELECT id FROM regions") == []
    assert (code, stored_runs(target)) == (0, [("base", 1)])
    assert count > 10


def test_kills_at_arbitrary_moments_leave_whole_runs_only(target, sql):
    def keep_saving(first_saved):
        with closing(Store(target)) as store:
            run = examples.wide_run("base", REGIONS)
            while True:
                store.save_run(*run)
                first_saved.set()

    for delay in (0.002, 0.007, 0.013, 0.021, 0.034, 0.055):
        first_saved = multiprocessing.get_context("fork").Event()
        process = start(keep_saving, first_saved)
        assert first_saved.wait(60)
        time.sleep(delay)
        process.kill()
        assert exit_code(process) == -signal.SIGKILL

    save(target, "base")  # waits for any commit that the server is still finishing
    totals = sql("SELECT count(*), sum(emissions) FROM emissions_all_versions GROUP BY version")
    assert len(totals) >= 7
    assert totals == [(REGIONS, pytest.approx(REGIONS * 0.05))] * len(stored_runs(target))


def test_a_kill_while_creating_leaves_a_database_that_opens(target):
    def create():
        step = die_at(25)
        sqlalchemy.event.listen(sqlalchemy.Engine, "after_cursor_execute", step)
        Store(target)

    assert exit_code(start(create)) == -signal.SIGKILL
    assert save(target, "base", 10).version == 1


def save_within(path, size, on_overflow):
    signal.signal(signal.SIGXFSZ, on_overflow)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    save(path, "large")


@pytest.mark.parametrize("room", [0, 100_000])
def test_a_full_disk_is_reported_and_changes_nothing(tmp_path, capfd, room):
    path = tmp_path / "project.db"
    kept = save(path, "kept", 10)
    assert exit_code(start(save_within, path, path.stat().st_size + room, signal.SIG_IGN)) == 2
    assert "the disk is full" in capfd.readouterr().err
    assert stored_runs(path) == [("kept", 1)]
    with closing(Store(path)) as store:
        assert exactly(store.load_run("kept")) == exactly(kept)
    assert save(path, "large").version == 1


def test_a_full_disk_at_first_use_leaves_a_database_that_opens(tmp_path):
    path = tmp_path / "project.db"
    assert exit_code(start(save_within, path, 50_000, signal.SIG_IGN)) == 2
    assert save(path, "base", 10).version == 1


def test_a_death_in_the_middle_of_a_commit_is_undone(tmp_path):
    path = tmp_path / "project.db"
    save(path, "kept", 10)
    before = path.read_bytes()
    # The kernel ends the process at the write that passes the limit, with half of the pages in the file.
    assert exit_code(start(save_within, path, len(before) + 100_000, signal.SIG_DFL)) == -signal.SIGXFSZ
    assert path.read_bytes() != before
    assert stored_runs(path) == [("kept", 1)]
    assert path.read_bytes() == before


def race(target, racers=3):
    line = multiprocessing.get_context("fork").Barrier(racers)

    def run():
        line.wait()
        save(target, "base", 500)

    processes = [start(run) for _ in range(racers)]
    return [exit_code(process) for process in processes]


def test_processes_create_and_run_at_once(target, sql):
    assert race(target) == [0, 0, 0]
    assert stored_runs(target) == [("base", 1), ("base", 2), ("base", 3)]
    assert sql("SELECT count(*) FROM regions") == [(500,)]


def test_processes_migrate_and_run_at_once(target, sql, next_release):
    save(target, "base", 500)
    next_release("import time; time.sleep(0.3)", "op.add_column('runs', Column('extra', Text))")
    assert race(target) == [0, 0, 0]
    assert sql("SELECT version, extra FROM runs ORDER BY 1") == [(version, None) for version in (1, 2, 3, 4)]
    if target.endswith(".db"):
        assert len(list(Path(target).parent.glob("*.backup"))) == 1
