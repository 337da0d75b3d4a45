"""The lists and dictionaries that users give, which may be of any kind."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from hyperpctl._errors import InputError


def items_of(collection: object, what: str) -> list[object]:
    """The items of a list or the like. Those of a text, a dictionary or a set would be misread."""
    if not isinstance(collection, Iterable) or isinstance(collection, str | bytes | Mapping | set | frozenset):
        raise InputError(f"{what} must be a list or an array, not {type(collection).__name__}")
    return list(collection)


def items_by_state(collection: Any, names: list[str], what: str) -> list[object]:
    """The items of a collection that has one for each state, in the order of the states' `names`.

    The index of a pandas series says which state each item is for, unless it only counts them.
    """
    items = items_of(collection, what)
    if not hasattr(collection, "iloc"):
        return items

    index = [str(name) for name in collection.index]
    if sorted(index) == sorted(names):
        items_by_name = dict(zip(index, items, strict=True))
        return [items_by_name[name] for name in names]
    if index == numerals(len(index)):
        return items
    raise InputError(f"the index of {what} does not name each state once; `to_numpy()` leaves the names out")


def numerals(count: int) -> list[str]:
    """The names of so many states that have only their numbers."""
    return [str(number) for number in range(count)]


def named_items_of(collection: object, what: str) -> dict[str, object]:
    """The items of a dictionary, or the columns of a data frame. None has no items."""
    if collection is None:
        return {}
    if not hasattr(collection, "items"):
        raise InputError(f"{what} must be a dictionary, not {type(collection).__name__}")

    items = dict(collection.items())
    for name in items:
        if not isinstance(name, str):
            raise InputError(f"{what} has the name {name!r}, which is no text")
    # The items may be read twice, and an iterator would be empty the second time.
    return {name: list(item) if isinstance(item, Iterator) else item for name, item in items.items()}
