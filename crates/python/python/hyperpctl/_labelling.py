"""The labels and variables of a matrix, from the forms in which users give them."""

import numbers

from hyperpctl._collections import items_by_state, items_of, numerals
from hyperpctl._errors import InputError
from hyperpctl._numbers import is_boolean


class Labeller:
    """Finds the states that labels and variables speak of."""

    def __init__(self, size: int, state_names: list[str] | None) -> None:
        self.size = size
        self.names = numerals(size) if state_names is None else state_names
        self.numbers_by_name = {name: number for number, name in enumerate(self.names)}

    def label(self, name: str, members: object) -> list[int]:
        """The states of a label that is given by their numbers or names, or by a truth value for each state."""
        what = f"the label `{name}`"
        if isinstance(members, set | frozenset):
            return [self.state(member, what) for member in members]

        items = items_of(members, what)
        if items and all(is_boolean(item) for item in items):
            if len(items) != self.size:
                raise InputError(f"{what} has {len(items)} truth values for {self.size} states")
            return [state for state, has_label in enumerate(items_by_state(members, self.names, what)) if has_label]

        if self.is_mask_of_numbers(items):
            raise InputError(
                f"{what} has a 0 or a 1 for each state; give truth values, as `astype(bool)` makes them, "
                "or list each of its states once"
            )
        return [self.state(item, what) for item in items]

    def variable(self, name: str, values: object) -> list[int]:
        """The value of a variable in each state."""
        what = f"the variable `{name}`"
        whole_numbers = []
        for state, value in enumerate(items_by_state(values, self.names, what)):
            if is_boolean(value):
                raise InputError(f"{what} has truth values; give those as a label")
            if not (isinstance(value, numbers.Integral) and -(2**63) <= int(value) < 2**63):
                raise InputError(f"{what} has {value!r} in state {state}, which is no 64-bit integer")
            whole_numbers.append(int(value))
        return whole_numbers

    def is_mask_of_numbers(self, items: list[object]) -> bool:
        """Whether there is a 0 or a 1 for each state. As a list of states, that would repeat one."""
        if len(items) != self.size or not all(isinstance(item, numbers.Real) and item in (0, 1) for item in items):
            return False
        return len(set(items)) < len(items)

    def state(self, item: object, what: str) -> int:
        """The state with this name or number."""
        if isinstance(item, str) and item in self.numbers_by_name:
            return self.numbers_by_name[item]

        if isinstance(item, numbers.Integral) and not is_boolean(item):
            number = int(item)
            if self.numbers_by_name.get(str(number), number) != number:
                raise InputError(
                    f"{what} has {number}, which would be a row's number, but is also the name of another row; "
                    f"give names as texts, such as '{number}'"
                )
            if 0 <= number < self.size:
                return number
        raise InputError(f"{what} has {item!r}, which is none of the {self.size} states")
