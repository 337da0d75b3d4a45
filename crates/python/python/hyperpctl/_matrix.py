"""From the matrices of NumPy, SciPy, pandas and plain Python to a list of entries.

Each kind is told by its methods, so that none of those libraries is imported here.
"""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from hyperpctl._collections import items_by_state, items_of, named_items_of, numerals
from hyperpctl._errors import InputError
from hyperpctl._labelling import Labeller
from hyperpctl._numbers import text_of


@dataclass
class Listing:
    """A matrix as the extension module reads it. Three lists have one item for each entry."""

    states: int
    sources: list[int] = field(default_factory=list)
    targets: list[int] = field(default_factory=list)
    probabilities: list[float | str] = field(default_factory=list)
    labels: list[tuple[str, list[int]]] = field(default_factory=list)
    variables: list[tuple[str, list[int]]] = field(default_factory=list)
    state_names: list[str] | None = None

    def add(self, source: int, target: int, value: object) -> None:
        probability = value if isinstance(value, float) else text_of(value)
        if probability is None:
            raise InputError(f"row {source}, column {target} of the matrix has {value!r}, which is no real number")
        self.sources.append(source)
        self.targets.append(target)
        self.probabilities.append(probability)

    def rename(self, names: list[str]) -> None:
        """Names the rows in turn. A name that another row has was surely meant for that one."""
        if self.state_names is not None and self.state_names != numerals(self.states):
            taken = set(self.state_names)
            for old, new in zip(self.state_names, names, strict=False):
                if new != old and new in taken:
                    raise InputError(
                        f"`state_names` gives the row `{old}` the name of the row `{new}`; "
                        "a data frame names its states itself, and `reindex` orders them"
                    )
        self.state_names = names

    def annotate(self, states: int, labels: dict[str, object], variables: dict[str, object]) -> None:
        """Gives the labels and the variables to the first `states` rows."""
        labeller = Labeller(states, None if self.state_names is None else self.state_names[:states])
        found_labels = [(name, labeller.label(name, members)) for name, members in labels.items()]
        self.variables = [(name, labeller.variable(name, values)) for name, values in variables.items()]
        self.labels = found_labels


def listing_of(
    matrix: object, labels: object, variables: object, state_names: object, count_states: Callable[[Listing], int]
) -> Listing:
    """`count_states` builds the model, and so tells whether the last row and column hold totals."""
    names = None if state_names is None else [str(name) for name in items_of(state_names, "`state_names`")]
    listing = entries_of(matrix, names)
    if names is not None:
        listing.rename(names)

    members = named_items_of(labels, "`labels`")
    values = named_items_of(variables, "`variables`")
    try:
        listing.annotate(listing.states, members, values)
    except InputError as misfit:
        # They may leave out the totals.
        try:
            states = count_states(listing)
        except InputError:
            states = listing.states
        if states == listing.states:
            raise misfit from None
        listing.annotate(states, members, values)
    return listing


def entries_of(matrix: object, state_names: list[str] | None) -> Listing:
    if hasattr(matrix, "tocoo"):
        return sparse_entries(matrix.tocoo())
    if hasattr(matrix, "columns") and hasattr(matrix, "index"):
        return frame_entries(matrix)
    # A masked array would lose its mask as a plain one. Item by item, a masked entry is no number.
    if hasattr(matrix, "__array__") and not hasattr(matrix, "filled"):
        return array_entries(matrix.__array__())
    return nested_entries(matrix, state_names)


def sparse_entries(matrix: Any) -> Listing:
    listing = Listing(side_of(matrix.shape))
    for source, target, value in zip(matrix.row.tolist(), matrix.col.tolist(), values_of(matrix.data), strict=True):
        listing.add(source, target, value)
    return listing


def frame_entries(frame: Any) -> Listing:
    """The index names the states, and the columns may have those names in any order."""
    side_of(frame.shape)
    names = [str(name) for name in frame.index]
    places = {str(name): place for place, name in enumerate(frame.columns)}
    for name in names:
        if name not in places:
            raise InputError(f"the matrix has a row `{name}`, but no such column; `to_numpy()` leaves the names out")

    listing = array_entries(frame.to_numpy()[:, [places[name] for name in names]])
    listing.state_names = names
    return listing


def array_entries(array: Any) -> Listing:
    listing = Listing(side_of(array.shape))
    if array.dtype.kind not in "biuf":
        return nested_entries(array.tolist(), None)

    sources, targets = array.nonzero()
    for source, target, value in zip(
        sources.tolist(), targets.tolist(), values_of(array[sources, targets]), strict=True
    ):
        listing.add(source, target, value)
    return listing


def nested_entries(matrix: object, state_names: list[str] | None) -> Listing:
    rows = items_of(matrix, "the matrix")
    listing = Listing(len(rows))
    names = numerals(len(rows)) if state_names is None else state_names
    for source, row in enumerate(rows):
        values = items_by_state(row, names, f"row {source} of the matrix")
        if len(values) != len(rows):
            raise InputError(
                f"the matrix must be square, but it has {len(rows)} rows, and row {source} has {len(values)} entries"
            )
        for target, value in enumerate(values):
            if not (isinstance(value, numbers.Real) and value == 0):
                listing.add(source, target, value)
    return listing


def side_of(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix must be square, but its shape is {shape}")
    return int(shape[0])


def values_of(vector: Any) -> list[object]:
    """The items of a NumPy vector. A float of another width is read from its digits, so that its 0.1 is 1/10."""
    if vector.dtype.kind == "f" and vector.dtype.itemsize != 8:
        vector = vector.astype(str)
    return list(vector.ravel().tolist())
