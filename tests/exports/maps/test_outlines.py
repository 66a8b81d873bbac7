import numpy as np
import pytest

from inventory.api.explorer import Area, Outlines
from inventory.api.run import state_of


def test_each_inset_is_named_and_frames_its_state(national):
    outlines = Area(national).outlines()
    assert [inset["name"] for inset in outlines.insets] == ["Alaska", "Hawaii", "Puerto Rico"]
    paths = outlines.paths("state")
    for inset, state in zip(outlines.insets, ("02", "15", "72"), strict=True):
        left, top = inset["x"], inset["y"]
        right, bottom = left + inset["width"], top + inset["height"]
        x, y = np.array(paths[state][1:].partition("l")[0].split(), float)
        assert 0 <= left <= x <= right <= outlines.width
        assert 0 <= top <= y <= bottom <= outlines.height


def test_chosen_regions_fill_the_frame(districts):
    state = state_of(districts({"03": None}).select(regions="North"))
    outlines = Outlines(state.view(), state.boundaries())
    assert list(outlines.paths()) == ["01", "02"]
    assert outlines.width / outlines.height == pytest.approx(2, rel=0.01)
    assert (outlines.insets, outlines.without_shape.any()) == ([], False)
