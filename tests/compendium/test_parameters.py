"""An override reaches the notebook as the value that was meant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_notebook
from papermill.translators import PythonTranslator

from decaylib import InputError
from decaylib.compendium.parameters import Typed, converted, declared


def arrives(value, default, key="x"):
    """Return the value in the cell that papermill injects."""
    scope = {}
    exec(PythonTranslator.codify(converted({key: value}, {key: default}, "notebook")), scope)
    return scope[key]


@pytest.mark.parametrize(
    ("value", "default", "expected"),
    [
        (Typed("1e-3"), 1, 0.001),
        (Typed("7"), None, 7),
        (Typed("none"), 350, None),
        (Typed("false"), True, False),
        (Typed("sold"), "paper", "sold"),
        (Typed("12"), "paper", "12"),
        (Typed("2"), [0.5, 1], [2]),
        (Typed("(0.5, 2)"), (1,), [0.5, 2]),
        (Typed("theta,h"), ["V"], ["theta", "h"]),
        (Typed("{'V': (1, 2)}"), {"h": [1]}, {"V": [1, 2]}),
        (np.array([0.5, 2]), [1], [0.5, 2.0]),
        (np.int64(3), 0, 3),
    ],
)
def test_a_value_takes_the_type_of_its_parameter(value, default, expected):
    assert repr(arrives(value, default)) == repr(expected)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_typed_numbers_arrive_exactly(numbers):
    assert arrives(Typed(",".join(map(repr, numbers))), [1]) == numbers


@pytest.mark.parametrize("path", ["2024", "a,b.csv", r"C:\new\é 'x' {y}.csv", '"商品".xlsx'])
def test_a_file_s_name_stays_text(path):
    assert arrives(Typed(path), None, "items_file") == path


@pytest.mark.parametrize(
    ("text", "default"),
    [("1,300", 350), ("true", 1), ("1e999", 1), ("nan", 1), ("1,x", [1]), ("[]", [1]), ("1", True)],
)
def test_a_value_of_another_kind_is_refused(text, default):
    with pytest.raises(InputError, match=r"notebook: x is .* it must be"):
        arrives(Typed(text), default)


@pytest.mark.parametrize("source", ["a = 1\nb = 2 * a", "import os", "a = ("])
def test_a_parameters_cell_that_computes_is_refused(source):
    notebook = new_notebook(cells=[new_code_cell(source, metadata={"tags": ["parameters"]})])
    with pytest.raises(InputError, match="name = literal"):
        declared(notebook, "notebook")
