"""`Question`: a command with what the user typed. It can be changed, and sent to a worker."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ductfem.base import units
from ductfem.base.display import Unit, unit_named
from ductfem.base.errors import DuctError, warn
from ductfem.base.units import Typed
from ductfem.cli.inputs import Inputs, Number
from ductfem.cli.memo import Memo
from ductfem.cli.parts import parts_of
from ductfem.cli.section_options import read_files, section_options, solid_inputs
from ductfem.cli.sweeps.ranges import Range, split_values, tidy
from ductfem.cli.sweeps.variables import Bare, Texts, Variable, variables_in
from ductfem.geometry.section import geometry_of
from ductfem.output.answer import Answer

_OTHER_KEYS = {units.MASS_FLOW: "mass_flow", units.KINEMATIC: "kinematic_viscosity"}


class Question(NamedTuple):
    function: Callable[[Inputs], Answer]
    numbers: Sequence[Number]
    texts: Texts

    def ask(self, memo: Memo, **typed: Typed) -> Answer:
        """Answer for these very texts. `typed` has further units for the answer to use."""
        given = Inputs(self.texts, self.numbers, memo=memo)
        given.typed |= typed
        try:
            return self.function(given)
        except DuctError as error:
            raise DuctError(given.display.message(error.args[0])) from None

    def variables(self) -> list[Variable]:
        parts = parts_of(self.texts["words"]) if "words" in self.texts else []
        return variables_in(self.texts, parts, self.numbers)

    def with_text(self, variable: Variable, text: str) -> "Question":
        return Question(self.function, self.numbers, variable.put(self.texts, text))

    def first_case(self) -> "Question":
        """Return the question with the first value of each list and range."""
        question = self
        for variable in self.variables():
            if variable.has_several:
                [first, *_], _ = split_values(variable.label, variable.text)
                question = question.with_text(variable, first)
        return question


class Axis(NamedTuple):
    """A number with its values in SI, and the unit in which they were typed."""

    variable: Variable
    values: Sequence[float]
    texts: Sequence[str]  # of a list's values, or of the ends of a range
    dimension: units.Dimension
    unit: Unit
    suffix: str  # which follows a number that is typed in that unit

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def key(self) -> str:
        """The name of its column. A flow rate that is typed by mass must not pass for a volume."""
        is_usual = self.dimension is self.variable.dimensions[0]
        return self.name if is_usual else _OTHER_KEYS.get(self.dimension, self.name)

    def set(self, question: Question, value: float) -> Question:
        return question.with_text(self.variable, f"{self.unit.of(value):.15g}{self.suffix}")

    def set_to_point(self, question: Question, index: int) -> Question:
        if isinstance(self.values, Range):
            return self.set(question, self.values[index])
        return question.with_text(self.variable, self.texts[index])

    def rounded(self, value: float, digits: int) -> float:
        """Round a value as it would be typed."""
        return tidy(float(f"{self.unit.of(value):.{digits}g}") * self.unit.size + self.unit.zero)


def _bare_unit(variable: Variable, question: Question, memo: Memo) -> Unit:
    dimension = variable.dimensions[0]
    if dimension is not units.LENGTH or variable.bare is Bare.SI:
        return Unit(dimension.si.replace("**", "^").replace("*", " "))
    given = Inputs(question.first_case().texts, (), memo=memo)
    if variable.place[0] == "solid":
        given = solid_inputs(given) or given
    if variable.bare is Bare.OF_THE_DRAWING and (files := read_files(given)):
        source, metres = geometry_of(files[0][0]).source, files[0][1]
        return Unit((source.unit or "") if source and source.metres == metres else "pixel", metres)
    return Unit(given["unit"] or "m", section_options(given).files.metres)


def axis_of(variable: Variable, question: Question, memo: Memo) -> Axis:
    """Read the one or more values of a number."""
    texts, count = [variable.text], None
    if variable.has_several:
        texts, count = split_values(variable.label, variable.text)
    typed = [units.typed(variable.label, text, *variable.dimensions) for text in texts]
    _, dimension, suffix = next((each for each in typed if each.unit), typed[0])
    if count and any(each.dimension is not dimension for each in typed if each.unit):
        raise DuctError(f"{variable.label} is {variable.text!r}. Give both ends in one unit.")
    unit = unit_named(suffix, dimension) if suffix else _bare_unit(variable, question, memo)
    values = [tidy(t.value if t.unit else t.value * unit.size + unit.zero) for t in typed]
    if count == 1 and values[0] != values[1]:
        warn(f"{variable.label} has only its first value, because a range is start:stop:count.")
    points = Range(values[0], values[1], count) if count else values
    return Axis(variable, points, texts, dimension, unit, suffix)
