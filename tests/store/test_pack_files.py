import pytest

from inventory.store.pack_files import from_file, to_file
from tests.store import examples
from tests.store.examples import exactly


@pytest.mark.parametrize(
    "make", [examples.geography, examples.activity, examples.factors, examples.composition]
)
def test_a_dataset_comes_back_with_every_digit_and_letter(make):
    dataset = make()
    assert exactly(from_file(*to_file(dataset))) == exactly(dataset)


def test_text_that_looks_like_a_formula_stays_text():
    dataset = examples.activity()
    dataset.content.regions[:2] = ["=1+1", "'001"]
    text, entry = to_file(dataset)
    assert "\n'=1+1," in text
    assert from_file(text, entry).content.regions[:2].tolist() == ["=1+1", "'001"]
