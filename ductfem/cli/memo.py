"""`Memo`: what one case of a sweep computed, and the next case may need again."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple, TypeVar, cast

from ductfem.base.errors import DuctError, collected_warnings, warn

Value = TypeVar("Value")
# A call is a function, its arguments and its keywords.
Call = tuple[Callable[..., Any], tuple[Hashable, ...], tuple[tuple[str, Hashable], ...]]

# One section can be made of several files. A solution is large, so no more than this are kept.
_KEPT = 4


class Outcome(NamedTuple):
    value: object
    error: str | None
    warnings: list[str]


class Memo:
    """The latest outcomes of some functions, with their warnings and errors.

    `lent` has outcomes from another process, such as the files that a worker cannot see.
    """

    def __init__(self, lent: Mapping[Call, Outcome] | None = None) -> None:
        self._lent = lent or {}
        self._latest: dict[object, dict[Call, Outcome]] = defaultdict(dict)

    def outcome(self, call: Call) -> Outcome:
        function, arguments, keywords = call
        latest = self._latest[function]
        outcome = self._lent.get(call) or latest.pop(call, None)
        if outcome is None:
            with collected_warnings() as warnings:
                try:
                    outcome = Outcome(function(*arguments, **dict(keywords)), None, warnings)
                except DuctError as error:
                    outcome = Outcome(None, error.args[0], warnings)
        latest[call] = outcome
        if len(latest) > _KEPT:
            del latest[next(iter(latest))]
        return outcome

    def __call__(self, function: Callable[..., Value], *arguments: Any, **keywords: Any) -> Value:
        """Call a function, or else repeat its latest answer to the same arguments."""
        value, error, warnings = self.outcome((function, arguments, tuple(keywords.items())))
        for warning in warnings:
            warn(warning)
        if error is not None:
            raise DuctError(error)
        return cast(Value, value)
