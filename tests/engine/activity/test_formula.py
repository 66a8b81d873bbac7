from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inventory import InputError, limits
from inventory.engine.activity.formula import parse_formula

VALUES = {"a": Fraction(2), "b": Fraction(3), "c": Fraction(7)}


def value_of(text):
    return parse_formula(text).evaluate(VALUES.__getitem__, Fraction)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b * c", 23),
        ("(a + b) * c", 35),
        ("c - b - a", 2),
        ("c / a / a", Fraction(7, 4)),
        ("-a * -b", 6),
        ("1 - -a", 3),
        ("2.5e1 × a ÷ 5", 10),
    ],
)
def test_arithmetic(text, expected):
    assert value_of(text) == expected


def combine(parts):
    (left, x), sign, (right, y) = parts
    return f"({left} {sign} {right})", {"+": x + y, "-": x - y, "*": x * y}[sign]


@given(
    st.recursive(
        st.sampled_from(list(VALUES.items())),
        lambda e: st.tuples(e, st.sampled_from("+-*"), e).map(combine),
        max_leaves=12,
    )
)
def test_any_expression_tree_keeps_its_value(expression):
    assert value_of(expression[0]) == expression[1]


@given(st.text("abc+-*/() 1.e_'[]", max_size=12))
def test_any_text_is_a_whole_formula_or_an_input_error(text):
    try:
        formula = parse_formula(text)
    except InputError:
        return
    operations = sum(token in ("+", "-", "*", "/") for token in formula.postfix)
    assert len([token for token in formula.postfix if token != "~"]) == 2 * operations + 1


@pytest.mark.parametrize(
    "text", ["a ** b", "a.real", "f(a)", "a[0]", "'a'", "a if b else c", "a b", "(a", "a)", "", "24 %"]
)
def test_nothing_but_arithmetic_is_accepted(text):
    with pytest.raises(InputError):
        parse_formula(text)


def test_length_and_nesting_are_limited():
    with pytest.raises(InputError, match="characters long"):
        parse_formula("a+" * limits.FORMULA_CHARACTERS + "a")
    depth = limits.FORMULA_NESTING + 1
    with pytest.raises(InputError, match="nests"):
        parse_formula("(" * depth + "a" + ")" * depth)
