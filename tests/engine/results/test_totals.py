"""Large tables come in blocks."""

import pandas as pd
import pytest

from inventory.api.run import state_of
from inventory.engine.results import totals


@pytest.mark.parametrize(
    ("by", "count"),
    [
        ("region,month", 3),
        ("Town,source,material", 3),
        ("province,month,town", 2),
        ("province,town,source", 3),
        ("source,town", 1),
    ],
)
def test_blocks_join_up_to_the_table(scenario, write, monkeypatch, by, count):
    # The towns' codes are not in the order of their provinces.
    write("regions.csv", "region,parent,level\nA,,province\nB,,province\nN1,B,town\nN2,A,town\nS1,B,town")
    run = scenario(
        'sources.stoves = { burned = "people * rate", material = "pellets", factors = "factors.csv" }'
    )
    monkeypatch.setattr(totals, "_BLOCK_ROWS", 2)
    blocks = list(totals.emission_blocks(state_of(run).view().grouped(*by.split(","))))
    assert len(blocks) == count
    assert pd.concat(blocks).to_csv(index=False) == run.emissions(by.split(",")).to_csv(index=False)
