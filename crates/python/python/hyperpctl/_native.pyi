"""The extension module. The dictionaries are types for the checker of types alone."""

from os import PathLike
from typing import TypedDict, final, type_check_only

from hyperpctl._matrix import Listing
from hyperpctl._settings import Limits, Question, Reading, Selection

VERSION: str

@type_check_only
class StateData(TypedDict):
    name: str
    number: int
    variables: list[tuple[str, int | bool]]

@type_check_only
class Answer(TypedDict):
    verdict: bool | None
    limit: str | None
    reason: str | None
    witness: list[tuple[str, StateData]]
    schedulers: list[tuple[str, list[tuple[StateData, str]]]]
    explanation: list[str]
    notices: list[str]
    induced: Model | None
    drawing: Drawing | None

@type_check_only
class RowData(TypedDict):
    states: list[int]
    value: bool | str | tuple[float, float, float]
    text: str

@type_check_only
class Table(TypedDict):
    variables: list[str]
    states: list[StateData]
    rows: list[RowData]
    notices: list[str]
    limit: str | None
    reason: str | None

@final
class Model:
    @property
    def notices(self) -> list[str]: ...
    @staticmethod
    def load(path: str | PathLike[str], reading: Reading, limits: Limits) -> Model: ...
    @staticmethod
    def parse(text: str) -> Model: ...
    @staticmethod
    def from_listing(listing: Listing, reading: Reading) -> Model: ...
    @staticmethod
    def count_states(listing: Listing, reading: Reading) -> int: ...
    def save(self, path: str | PathLike[str]) -> None: ...
    def states(self) -> int: ...
    def choices(self) -> int: ...
    def transitions(self) -> int: ...
    def labels(self) -> list[str]: ...
    def variables(self) -> list[str]: ...

@final
class Properties:
    @staticmethod
    def load(path: str | PathLike[str], constants: list[tuple[str, str]]) -> Properties: ...
    @staticmethod
    def parse(text: str, constants: list[tuple[str, str]]) -> Properties: ...
    def names(self) -> list[str]: ...

@final
class Drawing:
    def save(self, path: str | PathLike[str]) -> str | None: ...

def check(model: Model, question: Question, limits: Limits, explain: bool) -> Answer: ...
def evaluate(model: Model, question: Question, limits: Limits, selection: Selection) -> Table: ...
def render(dot: str) -> str: ...
def solver_names() -> list[str]: ...
def run_checker(arguments: list[str]) -> None: ...
def run_bench(arguments: list[str], program: str | PathLike[str], library: str) -> int: ...
