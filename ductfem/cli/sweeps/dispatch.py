"""Decide from what was typed whether a command is one case, a sweep or a search for an optimum."""

from ductfem.base.errors import DuctError
from ductfem.cli.memo import Memo
from ductfem.cli.sweeps.finding import sought_variable
from ductfem.cli.sweeps.questions import Axis, Question, axis_of
from ductfem.cli.sweeps.variables import told_apart


def varied_axes(question: Question, memo: Memo) -> list[Axis]:
    """Return the numbers that have several values, and check the options that need those."""
    texts, sought = question.texts, sought_variable(question)
    several = [v for v in question.variables() if v.has_several]
    several = [v for v in several if not (sought and v.place == sought.place)]
    given = [name for name in ("least", "most", "columns", "chart") if texts.get(name) is not None]
    if given and not several:
        raise DuctError(
            f"--{given[0]} needs an input that varies. Type one as a range, start:stop:count, as "
            "in width=1mm:5mm:9."
        )
    if len(given) > 1 and given[0] in ("least", "most"):
        raise DuctError(f"--{given[0]} gives one best case, so it cannot go with --{given[1]}.")
    # A found input shares a row with the varied ones, so their names must differ too.
    named = told_apart([*several, sought] if sought else several)
    return [axis_of(variable, question, memo) for variable in named[: len(several)]]


def seeks_optimum(question: Question) -> bool:
    return any(question.texts.get(name) is not None for name in ("least", "most"))
