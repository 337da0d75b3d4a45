"""A model, and the questions that can be asked of it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Literal

from hyperpctl import _native
from hyperpctl._errors import InputError
from hyperpctl._matrix import listing_of
from hyperpctl._numbers import Constant, written_constants
from hyperpctl._properties import Properties, Property
from hyperpctl._result import Result
from hyperpctl._rows import Rows, UnfinishedError
from hyperpctl._settings import Limits, Question, Reading, Selection, require_truth_value
from hyperpctl._solver import SolverChoice, prepared

DEFAULT_PRECISION = 1e-6


class Model:
    """A discrete-time Markov chain or an MDP, with labels and variables.

    It never changes, so several threads may ask questions of one model at once.
    """

    def __init__(self, native: _native.Model) -> None:
        """Use `load`, `parse` or `from_matrix`."""
        if not isinstance(native, _native.Model):
            raise TypeError("a model is made by `Model.load`, `Model.parse` or `Model.from_matrix`")
        self._native = native

    @staticmethod
    def load(
        path: str | os.PathLike[str],
        *,
        constants: Mapping[str, Constant] | None = None,
        format: str | None = None,
        literal: bool = False,
        normalise: bool = False,
        transpose: bool = False,
        timeout: float | None = None,
        memory_limit: int | None = None,
    ) -> Model:
        """Reads a file in any format that the command reads.

        Args:
            constants: Values for the constants that a PRISM program leaves open, such as 3, "3/5" or True.
            format: The name of the format, for when the content does not tell it.
            literal: Read every decimal as written, also one that looks like a printed float.
            normalise: Divide every row by its sum, so that counts can stand for probabilities.
            transpose: The columns of the matrix are the sources, and its rows the targets.
            timeout: The limit on time, in seconds.
            memory_limit: The limit on the memory of the whole process, in megabytes.

        Raises:
            InputError: The file cannot be read, or is at fault.
            LimitError: A limit was reached.
        """
        reading = Reading(literal, normalise, transpose, written_constants(constants), format)
        return Model(_native.Model.load(os.fspath(path), reading, Limits(timeout, memory_limit)))

    @staticmethod
    def parse(text: str) -> Model:
        """Reads the text of a model, in any format that needs just one file."""
        return Model(_native.Model.parse(text))

    @staticmethod
    def from_matrix(
        matrix: object,
        labels: Mapping[str, Iterable[int | str]] | None = None,
        *,
        variables: Mapping[str, Iterable[int]] | None = None,
        state_names: Iterable[str] | None = None,
        literal: bool = False,
        normalise: bool = False,
        transpose: bool = False,
    ) -> Model:
        """Makes a chain of a square matrix, whose row i has the probabilities of leaving state i.

        Args:
            matrix: A NumPy array, a SciPy sparse matrix, a data frame whose index names the states, or a list of
                rows. An entry is a float, an int, a Fraction, a Decimal or a text such as "1/3". A float is read
                as its printed digits would be in a file, so 0.1 is 1/10 and `1 / 3` is 1/3. A last row and
                column that hold the totals of all others are left out.
            labels: For each label, the numbers or names of its states, or a truth value for each state.
            variables: For each variable, a whole number for each state. A pandas series, here, among the labels
                or as a row, is matched to the states by its index.
            state_names: A name for each state.
            literal: Read every float as its printed digits, also where they are close to a simple fraction.
            normalise: Divide every row by its sum, so that counts can stand for probabilities.
            transpose: The columns of the matrix are the sources, and its rows the targets.

        Raises:
            InputError: The matrix is no transition matrix, or a label or variable does not fit it.
        """
        reading = Reading(literal, normalise, transpose)
        listing = listing_of(
            matrix, labels, variables, state_names, lambda bare: _native.Model.count_states(bare, reading)
        )
        return Model(_native.Model.from_listing(listing, reading))

    def check(
        self,
        formula: str | Property,
        *,
        definitions: Properties | None = None,
        explain: bool = True,
        solver: SolverChoice = "auto",
        engine: Literal["auto", "naive"] = "auto",
        threads: int = 0,
        timeout: float | None = None,
        memory_limit: int | None = None,
    ) -> Result:
        """Decides a property. At a limit, the result's verdict is None.

        Args:
            formula: A HyperPCTL formula, one of PRISM's properties, or a property of a file.
            definitions: A property file whose constants and definitions a text may use.
            explain: Whether to spend time on the explanation.
            solver: One of `solvers()`, the path of a plugin or of a Python file, or a function
                `(A, b, tolerance)` that returns x with x = Ax + b. No solver can change a verdict.
            engine: "naive" is the textbook algorithm, on the full self-composition.
            threads: The number of threads, or 0 for one on each core.
            timeout: The limit on time, in seconds.
            memory_limit: The limit on the memory of the whole process, in megabytes.

        Raises:
            InputError: The formula or a setting is at fault.
        """
        require_truth_value("explain", explain)
        limits = Limits(timeout, memory_limit)
        file = file_of(formula, definitions)
        with prepared(solver) as chosen:
            question = Question(subject_of(formula), file, chosen, engine, threads, DEFAULT_PRECISION)
            answer = _native.check(self._native, question, limits, explain)
        return Result(formula if isinstance(formula, str) else formula.name, answer)

    def eval(
        self,
        term: str | Property,
        *,
        where: str | None = None,
        exact: bool = False,
        extreme: Literal["min", "max"] | None = None,
        precision: float = DEFAULT_PRECISION,
        definitions: Properties | None = None,
        solver: SolverChoice = "auto",
        engine: Literal["auto", "naive"] = "auto",
        threads: int = 0,
        timeout: float | None = None,
        memory_limit: int | None = None,
    ) -> Rows:
        """Gives the value of a term or formula for each assignment of states to its free variables.

        The arguments that are not listed here are those of `check`.

        Args:
            term: A HyperPCTL term or formula, one of PRISM's properties, or a numeric property of a file.
            where: A formula that selects the assignments.
            exact: Give fractions, in place of floats with bounds.
            extreme: Give just one row, which attains the least or the greatest value.
            precision: The greatest width of the bounds, relative to the value.

        Raises:
            InputError: The term or a setting is at fault.
            UnfinishedError: A limit was reached. The exception has the rows so far.
        """
        limits = Limits(timeout, memory_limit)
        file = file_of(term, definitions)
        with prepared(solver) as chosen:
            question = Question(subject_of(term), file, chosen, engine, threads, precision)
            table = _native.evaluate(self._native, question, limits, Selection(where, exact, extreme))

        if table["reason"] is not None:
            raise UnfinishedError(table["reason"], table["limit"], Rows(table))
        return Rows(table)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model in the format of the path's extension."""
        self._native.save(path)

    @property
    def states(self) -> int:
        """The number of states."""
        return self._native.states()

    @property
    def choices(self) -> int:
        """The number of choices of all states. It is that of the states, unless the model is an MDP."""
        return self._native.choices()

    @property
    def transitions(self) -> int:
        """The number of transitions."""
        return self._native.transitions()

    @property
    def labels(self) -> list[str]:
        """The names of the labels."""
        return self._native.labels()

    @property
    def variables(self) -> list[str]:
        """The names of the state variables."""
        return self._native.variables()

    @property
    def notices(self) -> list[str]:
        """The notes and warnings from reading the model."""
        return self._native.notices

    def __repr__(self) -> str:
        choices = f", {self.choices} choices" if self.choices > self.states else ""
        return f"<Model: {self.states} states{choices}, {self.transitions} transitions, labels {self.labels}>"


def subject_of(formula: str | Property) -> str | int:
    if isinstance(formula, Property):
        return formula.position
    if isinstance(formula, str):
        return formula
    raise TypeError(f"a text or one property of a file is needed, not {type(formula).__name__}")


def file_of(formula: str | Property, definitions: Properties | None) -> _native.Properties | None:
    if definitions is not None and not isinstance(definitions, Properties):
        raise TypeError("`definitions` must come from `Properties.load` or `Properties.parse`")
    if not isinstance(formula, Property):
        return None if definitions is None else definitions._native
    if definitions is not None and definitions is not formula.file:
        raise InputError("a property of a file uses that file's definitions, and takes no others")
    return formula.file._native
