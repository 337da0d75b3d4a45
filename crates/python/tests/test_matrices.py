"""Models that are made of matrices."""

import subprocess
import sys
from fractions import Fraction
from typing import Any

import numpy
import pandas
import pytest
import scipy.sparse

from hyperpctl import InputError, Model

# From 0, the state 2 is reached with probability 0.2 / (0.2 + 0.7).
ROWS: list[list[float]] = [[0.1, 0.7, 0.2], [0, 1, 0], [0, 0, 1]]


def chance(model: Model) -> object:
    return model.eval("P(F won(s))", where="init(s)", exact=True)[0].value


@pytest.mark.parametrize(
    "matrix",
    [
        ROWS,
        numpy.array(ROWS),
        numpy.array(ROWS, dtype="float32"),
        scipy.sparse.csr_array(ROWS),
        scipy.sparse.csc_matrix(ROWS),
        scipy.sparse.csc_matrix(ROWS).todense(),
        pandas.DataFrame(ROWS),
        numpy.ma.array(ROWS),
        [pandas.Series(row)[::-1] for row in ROWS],
        [[Fraction(str(entry)) for entry in row] for row in ROWS],
        numpy.array([[Fraction(str(entry)) for entry in row] for row in ROWS]),
        [["1/10", "0.7", "1/5"], [0, 1, 0], [0, 0, 1]],
    ],
)
def test_every_kind_of_matrix_gives_the_same_chain(matrix: object) -> None:
    assert chance(Model.from_matrix(matrix, labels={"init": [0], "won": [2]})) == Fraction(2, 9)


def test_a_float_near_a_simple_fraction_is_that_fraction() -> None:
    model = Model.from_matrix([[0, 2 / 3, 1 / 3], [0, 1, 0], [0, 0, 1]], {"init": [0], "won": [2]})
    assert chance(model) == Fraction(1, 3)


def test_a_label_may_be_a_mask() -> None:
    labels: Any = {"init": [True, False, False], "won": numpy.arange(3) == 2}
    assert chance(Model.from_matrix(ROWS, labels)) == Fraction(2, 9)


def test_a_label_may_be_a_set_or_a_generator() -> None:
    labels: Any = {"init": {0}, "won": (state == 2 for state in range(3))}
    assert chance(Model.from_matrix(ROWS, labels)) == Fraction(2, 9)


def test_the_columns_of_a_data_frame_are_matched_by_name() -> None:
    frame = pandas.DataFrame(ROWS, index=["a", "b", "c"], columns=["a", "b", "c"])[["c", "a", "b"]]
    assert chance(Model.from_matrix(frame, {"init": ["a"], "won": ["c"]})) == Fraction(2, 9)


@pytest.mark.parametrize("values", [[5, 6], [5, 6, 0]])
def test_the_margins_of_a_cross_table_are_no_state(values: list[int]) -> None:
    counts = pandas.crosstab(pandas.Series(list("aaaab")), pandas.Series(list("abbbb")), margins=True)
    model = Model.from_matrix(counts, {"won": iter(["b"])}, variables={"n": values}, normalise=True)
    assert [row.value for row in model.eval("n(s) * P(X won(s))", exact=True)] == [Fraction(15, 4), 6]


def test_a_series_is_matched_by_its_index() -> None:
    frame = pandas.DataFrame(ROWS, index=["a", "b", "c"], columns=["a", "b", "c"])
    facts = pandas.DataFrame({"init": [False, True, False], "won": [True, False, False]}, index=["c", "a", "b"])
    model = Model.from_matrix(frame, facts, variables={"x": pandas.Series({"b": 2, "c": 3, "a": 1})})

    assert chance(model) == Fraction(2, 9)
    assert model.check("exists s. x(s) = 3").witness == {"s": "c"}


def test_a_row_that_is_a_series_is_matched_by_its_index() -> None:
    rows = [pandas.Series(list(seen)).value_counts(normalize=True) for seen in ("aaab", "abbb")]
    model = Model.from_matrix(rows, {"init": ["b"], "a": ["a"]}, state_names=["a", "b"])
    assert model.eval("P(X a(s))", where="init(s)", exact=True)[0].value == Fraction(1, 4)


@pytest.mark.parametrize("index", [[0, 1, 2], ["a", "b", "3"]])
def test_the_rows_of_a_data_frame_may_get_other_names(index: list[Any]) -> None:
    frame = pandas.DataFrame(ROWS, index=index, columns=index)
    model = Model.from_matrix(frame, {"init": ["1"], "won": ["3"]}, state_names=["1", "2", "3"])
    assert chance(model) == Fraction(2, 9)


def test_a_series_without_names_is_in_the_order_of_the_states() -> None:
    model = Model.from_matrix(ROWS, variables={"x": pandas.Series([5, 6, 7])}, state_names=["a", "b", "c"])
    assert model.check("exists s. x(s) = 7").witness == {"s": "c"}


def test_a_number_that_names_another_row_must_be_a_text() -> None:
    frame = pandas.DataFrame(ROWS, index=[1, 2, 3], columns=[1, 2, 3])
    assert chance(Model.from_matrix(frame, {"init": ["1"], "won": ["3"]})) == Fraction(2, 9)
    with pytest.raises(InputError, match="also the name of another row"):
        Model.from_matrix(frame, {"won": [2]})


def test_variables_belong_to_their_rows() -> None:
    model = Model.from_matrix(ROWS, variables={"x": numpy.array([5, -1, 7])})
    assert model.check("exists s. x(s) = 7").witness["s"].number == 2


@pytest.mark.parametrize(
    ("matrix", "settings", "message"),
    [
        ([[1, 0], [1]], {}, "row 1 has 1 entries"),
        (numpy.ones((2, 3)), {}, "square"),
        (numpy.ones(2), {}, "square"),
        ("01", {}, "list or an array"),
        ([[None]], {}, "row 0, column 0"),
        (numpy.array([[1j]]), {}, "no real number"),
        ([[1, 0], [0.25, 0.25]], {}, "sum"),
        ([[1, 0], [2, -1]], {}, "negative"),
        (numpy.array([[numpy.nan]]), {}, "(?i)nan"),
        ([], {}, "state"),
        (ROWS, {"labels": {"a": [3]}}, "none of the 3 states"),
        (ROWS, {"labels": {"a": [-1]}}, "none of the 3 states"),
        (ROWS, {"labels": {"a": [True]}}, "1 truth values"),
        (ROWS, {"labels": {"a": numpy.array([0, 0, 1])}}, "a 0 or a 1 for each state"),
        (ROWS, {"labels": {"a": [0.0, 1.0, 1.0]}}, "a 0 or a 1 for each state"),
        (ROWS, {"labels": {3: [0]}}, "the name 3"),
        (ROWS, {"labels": [0]}, "must be a dictionary"),
        (ROWS, {"variables": {"x": pandas.Series({"a": 1, "b": 2, "c": 3})}}, "does not name each state"),
        (ROWS, {"variables": {"x": [1, 2]}}, "`x`"),
        (ROWS, {"variables": {"x": [1, 2, 2**70]}}, "state 2"),
        (ROWS, {"state_names": ["a"]}, "name"),
        (ROWS, {"state_names": {"a", "b", "c"}}, "not set"),
        (ROWS, {"variables": {"x": {30, 20, 10}}}, "not set"),
        ([{0.25, 0.75}, [0, 1]], {}, "row 0 of the matrix must be a list"),
        ([pandas.Series({"a": 1})], {}, "the index of row 0"),
        (pandas.DataFrame(ROWS, list("abc"), list("abc")), {"state_names": list("cba")}, "the name of the row `c`"),
        (numpy.ma.array([[1, 2], [3, 4]], mask=[[False, True], [False, False]]), {}, "row 0, column 1"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_cause(matrix: object, settings: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        Model.from_matrix(matrix, **settings)


def test_plain_use_imports_no_other_library() -> None:
    script = """import sys, hyperpctl
model = hyperpctl.Model.from_matrix([[1]], {"a": [0]})
str(model.check("exists s. a(s)").draw().svg), str(model.eval("P(F a(s))"))
print({"numpy", "scipy", "pandas"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
