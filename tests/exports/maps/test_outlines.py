import numpy as np

from inventory.api.explorer import outlines_of


def test_each_inset_is_named_and_frames_its_state(national):
    outlines = outlines_of(national)
    assert [inset.name for inset in outlines.insets] == ["Alaska", "Hawaii", "Puerto Rico"]
    paths = outlines.paths("state")
    for inset, state in zip(outlines.insets, ("02", "15", "72"), strict=True):
        left, top, right, bottom = inset.box
        x, y = np.array(paths[state][1:].partition("l")[0].split(), float)
        assert 0 <= left <= x <= right <= outlines.width
        assert 0 <= top <= y <= bottom <= outlines.height
