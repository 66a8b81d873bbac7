from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

import pytest

from inventory.errors import InputError
from inventory.model.datasets import DatasetVersion
from inventory.store import RunRecord, Store, schema
from tests.store import examples
from tests.store.examples import exactly


def row_counts(sql):
    return {name: sql(f"SELECT count(*) FROM {name}")[0][0] for name in schema.metadata.tables}


@pytest.mark.parametrize("example", [examples.run, examples.split_run])
def test_a_run_comes_back_exactly(store, target, sql, example):
    store.save_run(*examples.wide_run("other", 7))  # so that ids and indices differ
    result, datasets = example()
    before = datetime.now(UTC).replace(microsecond=0)
    saved = store.save_run(result, datasets)

    assert before <= datetime.fromisoformat(saved.created) <= datetime.now(UTC)
    versions = tuple(DatasetVersion(d.kind, d.name, d.digest, d.citation, 1) for d in datasets)
    expected = replace(
        result,
        version=1,
        created=saved.created,
        datasets=versions,
        software=version("open-burning-inventory"),
    )
    with closing(Store(target)) as reopened:
        assert exactly(reopened.load_run(result.name)) == exactly(saved) == exactly(expected)
    empty = {name for name, count in row_counts(sql).items() if not count}
    of_areas = {"run_areas", "run_pieces", "piece_areas", "piece_patterns"}
    assert empty == (set() if result.calculation.areas else of_areas), "the example must reach every table"


def test_a_run_larger_than_one_batch_comes_back_exactly(store):
    saved = store.save_run(*examples.wide_run("wide", 20_077))
    assert exactly(store.load_run("wide")) == exactly(saved)


def test_a_name_means_its_latest_version(store):
    first, second = (store.save_run(*examples.run(scale=scale)) for scale in (1, 2))
    masses = [store.load_run(name).burning[0].mass_kg[0, 0] for name in ("base", "base@1", "base@2")]
    assert masses == [2000, 1000, 2000]
    assert [store.has_run(name) for name in ("base", "base@2", "base@3", "Base")] == [
        True,
        True,
        False,
        False,
    ]
    assert store.runs() == [
        RunRecord(
            "base",
            1,
            examples.AWKWARD,
            2017,
            first.created,
            first.datasets,
            first.software,
            "",
            "measures = []",
        ),
        RunRecord(
            "base",
            2,
            examples.AWKWARD,
            2017,
            second.created,
            first.datasets,
            first.software,
            "",
            "measures = []",
        ),
    ]
    assert len(store.datasets()) == 5


def test_a_loaded_run_is_saved_again_by_the_digests_of_its_datasets(store):
    first = store.save_run(*examples.run())
    store.save_run(replace(store.load_run("base"), name="copy"), [])
    copy = store.load_run("copy")
    assert copy.datasets == first.datasets
    assert exactly(copy.calculation) == exactly(first.calculation)


def test_a_dataset_from_another_database_is_named(store):
    result, datasets = examples.run()
    elsewhere = DatasetVersion("activity", "homes", "0" * 64)
    with pytest.raises(InputError, match="activity `homes`, which this database lacks"):
        store.save_run(replace(result, datasets=(elsewhere,)), datasets)


def test_an_unknown_run_gets_the_likely_fix(store):
    with pytest.raises(InputError, match="has no runs yet"):
        store.load_run("base")
    store.save_run(*examples.run())
    with pytest.raises(InputError, match="did you mean `base`"):
        store.delete_run("bases")
    with pytest.raises(InputError, match="no version 4; it has 1"):
        store.load_run("base@4")


def test_a_name_that_could_not_be_found_again_is_refused(store):
    with pytest.raises(InputError, match="pick a version"):
        store.save_run(*examples.run("base@2"))
    with pytest.raises(InputError, match="needs a name"):
        store.save_run(*examples.run(" "))
    store.save_run(*examples.run(examples.AWKWARD))
    assert store.load_run(examples.AWKWARD).name == examples.AWKWARD


def test_deleting_takes_a_runs_rows_and_no_others(store, sql):
    kept = store.save_run(*examples.run("kept"))
    before = row_counts(sql)
    for _ in range(3):
        store.save_run(*examples.run())
    assert store.delete_run("base@3") == 1
    assert store.load_run("base").version == 2
    assert store.delete_run("base") == 2
    assert row_counts(sql) == before | {"run_names": 2}
    assert exactly(store.load_run("kept")) == exactly(kept)


def test_a_version_number_is_never_used_again(store):
    store.save_run(*examples.run())
    store.delete_run("base@1")
    assert store.save_run(*examples.run()).version == 2
    assert not store.has_run("base@1")


def test_a_renamed_run_takes_unused_numbers_and_its_scenarios_follow(store):
    store.save_run(*examples.run("new"))
    store.delete_run("new")
    for name in ("other", "other", "base"):  # the example's baseline is other@2
        store.save_run(*examples.run(name))
    store.rename_run("other", "new", "A title")
    assert next((run.name, run.version, run.baseline) for run in store.runs()) == ("base", 1, "new@3")
    assert store.load_run("new@2").calculation.title == "A title"
    with pytest.raises(InputError, match="named `base` already"):
        store.rename_run("new", "base")


def test_a_run_that_fails_at_its_last_table_leaves_nothing(store, sql):
    result, datasets = examples.run()
    result.burning[-1].shares[0, 0, 0] = -1
    with pytest.raises(InputError, match="ck_burn_patterns_months"):
        store.save_run(result, datasets)
    assert not any(row_counts(sql).values())
    assert store.save_run(*examples.run()).version == 1


def test_text_that_is_not_unicode_is_refused(store):
    result, datasets = examples.run()
    with pytest.raises(InputError, match="not valid Unicode"):
        store.save_run(replace(result, notices=("caf\udce9.csv",)), datasets)
    assert store.runs() == []
