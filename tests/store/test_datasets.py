from dataclasses import replace

import numpy as np
import pytest

from inventory.model.datasets import KINDS, DatasetVersion
from inventory.readers.library import bundled_dataset
from tests.store import examples
from tests.store.examples import exactly


def test_every_kind_of_dataset_comes_back_exactly(store):
    _, datasets = examples.run()
    datasets += [examples.activity(years=None), examples.activity(years=(np.nan,) * 3)]
    assert {dataset.kind for dataset in datasets} == set(KINDS.values())
    for dataset in datasets:
        store.save_dataset(dataset)
        loaded = store.find_dataset(dataset.kind, dataset.name)
        assert exactly(loaded) == exactly(dataset)
        assert loaded.digest == replace(loaded).digest == dataset.digest  # `replace` hashes afresh


@pytest.mark.parametrize("odd", [-0.0, -np.nan, np.inf])
def test_odd_numbers_keep_their_value_and_the_dataset_its_identity(store, odd):
    dataset = examples.activity(odd)
    saved = store.save_dataset(dataset)
    loaded = store.find_dataset("activity", "people")
    np.testing.assert_equal(loaded.content.columns[0].numbers[0] + 0.0, odd + 0.0)
    assert store.save_dataset(replace(loaded)) == saved


def test_bundled_datasets_hash_the_same_after_loading(store):
    for kind, name in {
        "geography": "us-counties",
        "activity": "georgia-1990",
        "factors": "wang-2023",
        "composition": "us-msw-2015",
    }.items():
        dataset = bundled_dataset(kind, name, 2017)
        store.save_dataset(dataset)
        assert replace(store.find_dataset(kind, name)).digest == dataset.digest


def test_changed_content_is_a_new_version_and_the_same_content_is_not(store):
    first, second = examples.activity(1.0), examples.activity(2.0)
    assert [store.save_dataset(dataset).version for dataset in (first, first, second)] == [1, 1, 2]
    assert store.datasets() == [
        DatasetVersion("activity", "people", first.digest, "", 1),
        DatasetVersion("activity", "people", second.digest, "", 2),
    ]
    references = ["people", "people@1", "people@2", f"sha256:{first.digest}"]
    found = [store.find_dataset("activity", reference) for reference in references]
    assert [dataset.content.columns[0].numbers[0] for dataset in found] == [2, 1, 2, 1]


def test_what_is_not_stored_is_not_found(store):
    saved = store.save_dataset(examples.activity())
    for reference in ("persons", "people@0", "people@2", "people@" + "9" * 30, "sha256:00"):
        assert store.find_dataset("activity", reference) is None
    assert store.find_dataset("factors", "people") is None
    assert store.find_dataset("factors", f"sha256:{saved.digest}") is None


def test_importing_older_content_makes_the_name_mean_it_again(store):
    for number in (1.0, 2.0, 1.0):
        saved = store.save_dataset(examples.activity(number))
    assert saved.version == 1
    assert store.find_dataset("activity", "people").content.columns[0].numbers[0] == 1


def test_a_run_that_reads_an_older_version_does_not_move_the_name(store):
    result, datasets = examples.run()
    store.save_dataset(examples.activity())
    store.save_dataset(examples.activity(2.0))
    store.save_run(result, datasets)
    assert store.find_dataset("activity", "people").content.columns[0].numbers[0] == 2


def test_references_and_terms_are_stored_once(store, sql):
    store.save_dataset(examples.factors())
    store.save_dataset(examples.composition())
    assert sorted(sql("SELECT citation FROM citations")) == [("Table 1",), ("Table 2",)]
    assert sorted(sql("SELECT name FROM materials")) == [("glass",), ("paper",)]
    assert sorted(sql("SELECT code FROM pollutants")) == [("CO",), ("NOX",)]
