import pytest

from inventory.digits import number, rounded


@pytest.mark.parametrize(
    ("value", "options", "text"),
    [
        (1234.56, {}, "1,235"),
        (0.5, {}, "0.500"),
        (0.5, {"trimmed": True}, "0.5"),
        (100.0, {"trimmed": True}, "100"),
        (9.996, {}, "10.0"),
        (2.0, {"signed": True}, "+2.00"),
        (-0.0, {"signed": True}, "0"),
        (-1.5e-7, {"trimmed": True}, "−1.5\xa0×\xa010⁻⁷"),
        (-1.5e-7, {"trimmed": True, "plain": True}, "-1.5e-07"),
        (float("-inf"), {"plain": True}, "-inf"),
    ],
)
def test_a_number_keeps_three_figures_and_its_whole_part(value, options, text):
    assert number(value, **options) == text


def test_a_label_rounds_the_whole_part_too():
    assert [rounded(value) for value in (12345.6, 0.04564, -2.0)] == ["12,300", "0.0456", "−2"]
