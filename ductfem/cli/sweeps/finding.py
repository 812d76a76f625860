"""`--find`: solve for the value of one input at which one result meets its target."""

import math
import re
from dataclasses import replace

from ductfem.base import units
from ductfem.base.display import unit_named
from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.searching import Samples, roots_among, search_for_root
from ductfem.cli.memo import Memo
from ductfem.cli.sweeps.questions import Axis, Question, axis_of
from ductfem.cli.sweeps.variables import Variable, variable_named
from ductfem.fields.domain import LOOSEST_TOL
from ductfem.output.answer import Answer, Entry, NoSuchResultError
from ductfem.output.views.found import Found, FoundView, Setting

_DIGITS = 9
# A miss beyond the first of these shares gets a warning, and beyond the second it is a failure.
_CLOSE, _NEAR = 1e-4, 1e-2


def sought_variable(question: Question) -> Variable | None:
    name, target = question.texts.get("find"), question.texts.get("target")
    if (name is None) != (target is None) or (target is not None and "=" not in target):
        raise DuctError(
            "Give --find with the input to vary, and --target with the result to reach, as in: "
            "--find width --target pressure_drop=5kPa"
        )
    return None if name is None else variable_named(name, question.variables())


def quiet_result(question: Question, memo: Memo, key: str) -> Entry:
    """Compute one result on the way to an answer. Only that answer's warnings matter."""
    with collected_warnings():
        answer = answer_to(question, memo)
        answer.entry(key).number()
    if "error" in answer.entries and not (error := answer.entry("error").value) <= LOOSEST_TOL:
        raise DuctError(f"The solver's error is {error:.0%} here, which is too large for a search.")
    return answer.entry(key)


def with_found(answer: Answer, axes: list[Axis], values: list[float], goal: str) -> Answer:
    """Add the inputs that a search has found to the answer that they give."""
    settings = []
    for axis, value in zip(axes, values, strict=True):
        # A flow rate may be typed by mass, but its key always means the volume.
        is_echoed = axis.key != axis.name and axis.name in answer.entries
        in_si = answer.entry(axis.name).number() if is_echoed else value
        unit = axis.unit._replace(size=axis.unit.size * in_si / value) if is_echoed else axis.unit
        settings.append(Setting(axis.name, in_si, unit, goal))
    views = [view for view in answer.views if not isinstance(view, FoundView)]
    settings += [s for v in answer.views if isinstance(v, FoundView) for s in v.result.settings]
    return replace(answer, views=[*views, FoundView(Found(settings), answer.display)])


class _Search:
    """The miss of the target, as a function of the input. It is NaN where the command fails."""

    def __init__(self, question: Question, memo: Memo, variable: Variable) -> None:
        self.key, _, text = (part.strip() for part in question.texts["target"].partition("="))
        if question.texts.get(self.key) is not None and variable.place[0] != self.key:
            flag = f"--{self.key.replace('_', '-')}"
            raise NoSuchResultError(f"{self.key} is the target of the search, so leave out {flag}.")
        if re.search("[,:]", text):
            raise NoSuchResultError(
                f"--target is {text!r}. Give one value, and write its decimals with a point."
            )
        self.axis, self._memo = axis_of(variable, question, memo), memo
        self.question = question._replace(texts={**question.texts, "find": None, "target": None})
        self.failures: dict[float, DuctError] = {}
        first = next(filter(None, map(self._result, self.axis.values)), None)
        if first is None:
            raise self.failures[self.axis.values[0]]
        self.target = units.typed("--target", text, first.quantity.measure.for_typing)
        self.unit, self.goal = first.unit, f"{self.key} = {text}"
        if self.target.unit:
            self.unit = unit_named(self.target.unit, self.target.dimension)
        elif self.unit.name != (si_unit := first.quantity.measure.metric):
            self.goal += f" {si_unit}".rstrip()
        self.misses = Samples(self._miss)

    def _result(self, value: float) -> Entry | None:
        try:
            return quiet_result(self.axis.set(self.question, value), self._memo, self.key)
        except NoSuchResultError:
            raise
        except DuctError as error:
            self.failures[value] = error
            return None

    def _miss(self, value: float) -> float:
        entry = self._result(value)
        return entry.number() - self.target.value if entry else math.nan

    def at(self, value: float) -> str:
        result = self.unit.text(self.misses(value) + self.target.value)
        return f"{result}, at {self.axis.name} = {self.axis.unit.echo(value)}"

    def out_of_reach(self) -> DuctError:
        name, tried = self.axis.name, self.misses.finite()
        if not tried:
            return DuctError(f"{self.key} has no finite value here, so it cannot be a target.")
        results = [self.misses(x) + self.target.value for x in tried]
        if len(tried) > 1 and max(results) - min(results) <= _CLOSE * abs(results[0]):
            why = f"It does not change with {name}, and stays at {self.unit.text(results[0])}."
        else:
            why = f"The nearest is {self.at(min(tried, key=lambda x: abs(self.misses(x))))}."
        low, high = map(self.axis.unit.echo, (tried[0], tried[-1]))
        return DuctError(f"No {name} from {low} to {high} gives {self.goal}. {why}")


def _step_from_zero(question: Question, memo: Memo, variable: Variable) -> float:
    """Return a size for a number that starts at zero: that of the least of its kind."""
    alike = (v for v in question.variables() if v.dimensions == variable.dimensions)
    axes = [
        axis_of(v, question, memo) for v in alike if not v.is_option or v.place == variable.place
    ]
    return min((abs(axis.values[0]) for axis in axes if axis.values[0]), default=1.0)


def _find(question: Question, memo: Memo, variable: Variable) -> Answer:
    search = _Search(question, memo, variable)
    axis, misses = search.axis, search.misses
    if len(axis.values) > 1:
        roots = roots_among(misses, axis.values, variable.whole)
    else:
        step = abs(axis.values[0]) or _step_from_zero(question, memo, variable)
        roots = search_for_root(misses, axis.values[0], step, variable.whole)
    if not roots:
        raise search.out_of_reach()
    (value, span), *others = roots
    value = axis.rounded(value, _DIGITS)
    miss, size = abs(misses(value)), min(abs(search.target.value) or span, span or math.inf)
    if variable.whole and miss > _CLOSE * size:
        warn(f"{axis.name} is a whole number, so the nearest {search.key} is {search.at(value)}.")
    elif not miss <= _NEAR * size:
        raise DuctError(
            f"No {axis.name} gives {search.goal}, because {search.key} jumps past it. The nearest "
            f"is {search.at(value)}."
        )
    elif miss > _CLOSE * size:
        warn(f"{search.key} is not smooth enough to meet its target exactly: {search.at(value)}.")
    if others:
        places = ", ".join(axis.unit.echo(other) for other, _ in others[:3])
        warn(f"The target is also met at {axis.name} = {places}.")
    typed = {search.key: search.target} if search.target.unit else {}
    answer = axis.set(search.question, value).ask(memo, **typed)
    return with_found(answer, [axis], [value], f"found for {search.goal}")


def answer_to(question: Question, memo: Memo) -> Answer:
    """Answer a question that has no list or range, except perhaps for the input to be found."""
    variable = sought_variable(question)
    return _find(question, memo, variable) if variable else question.ask(memo)
