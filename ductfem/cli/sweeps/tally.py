"""Count the warnings and the failures of a sweep, so that each kind is reported once."""

from collections import Counter
from collections.abc import Callable, Sequence

from ductfem.base.errors import warn
from ductfem.base.wording import kind_of
from ductfem.cli.sweeps.cases import Row

_MOST_KINDS = 8


class Tally:
    def __init__(self, describe: Callable[[Sequence[int]], str]) -> None:
        """`describe` names the case that has these indices."""
        self.done = self.failed = 0
        self._describe, self._counts = describe, Counter[tuple[bool, str]]()
        self._first: dict[tuple[bool, str], str] = {}
        self._case: dict[tuple[bool, str], Sequence[int]] = {}
        self._varied: set[tuple[bool, str]] = set()

    def add(self, row: Row) -> None:
        self.done += 1
        self.failed += bool(row.message)
        texts = {kind_of(text): text for text in ([row.message] if row.message else row.warnings)}
        for words, text in texts.items():
            if (kind := (bool(row.message), words)) not in self._first:
                if len(self._first) >= 100 * _MOST_KINDS:
                    continue
                self._first[kind], self._case[kind] = text, row.indices
            self._counts[kind] += 1
            if text != self._first[kind]:
                self._varied.add(kind)

    def report(self) -> None:
        kinds = sorted(self._first, key=lambda kind: not kind[0])
        for kind in kinds[:_MOST_KINDS]:
            count, text, case = (
                self._counts[kind],
                self._first[kind],
                self._describe(self._case[kind]),
            )
            if count == self.done and kind not in self._varied and not kind[0]:
                warn(text)
            else:
                verb = "failed" if kind[0] else "got this warning"
                warn(f"{count:,} of {self.done:,} cases {verb}, first at {case}: {text}")
        if len(kinds) > _MOST_KINDS:
            warn("There are more kinds of warning. Save a table to see those of each case.")
