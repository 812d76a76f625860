"""Decide which results a sweep computes, saves and shows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ductfem.output.answer import Answer
from ductfem.output.views.sweep import Column


class Wanted(NamedTuple):
    """What the user asked for. The answer to the first case turns it into a `Layout`."""

    inputs: Sequence[str]  # the keys of the varied inputs
    columns: Sequence[str] = ()
    chart: str | None = None
    in_full: bool = False  # whether all the results are saved, or only those on the screen needed
    with_costly: bool = True


class Layout(NamedTuple):
    keys: Sequence[str]
    columns: Mapping[str, Sequence[str]]  # the CSV columns of each key that has any
    shown: Sequence[Column] = ()
    charted: Column | None = None
    left_out: Sequence[str] = ()


def _column(answer: Answer, key: str) -> Column:
    entry = answer.entry(key)
    return Column(key, entry.unit, entry.quantity.meaning)


def _charted(answer: Answer, wanted: Wanted, shown: Sequence[str]) -> str | None:
    if wanted.chart:
        answer.entry(wanted.chart).number()
        return wanted.chart
    for key in shown if wanted.columns else (*answer.leading, *answer.charted, *shown):
        if key not in wanted.inputs and isinstance(answer.entry(key).value, float):
            return key
    return None


def layout_of(answer: Answer, wanted: Wanted) -> Layout:
    shown = list(wanted.columns or answer.highlights)
    charted = _charted(answer, wanted, shown)
    keys, left_out = list(dict.fromkeys([*shown, *filter(None, [charted])])), []
    shown = [key for key in keys if key not in wanted.inputs]
    if wanted.in_full and not wanted.columns:
        usual = [entry.quantity for entry in answer.entries.values() if entry.quantity.in_rows]
        left_out = [
            q.name for q in usual if q.costly and not wanted.with_costly and q.name not in keys
        ]
        keys = list(dict.fromkeys([*(q.name for q in usual if q.name not in left_out), *keys]))
    columns = {key: names for key in keys if (names := answer.entry(key).csv_columns)}
    on_screen = [_column(answer, key) for key in shown]
    return Layout(keys, columns, on_screen, _column(answer, charted) if charted else None, left_out)
