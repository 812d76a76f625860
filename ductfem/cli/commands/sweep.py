"""`ductfem sweep`."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from ductfem.base.display import Unit
from ductfem.base.errors import DuctError
from ductfem.cli.command import JSON, Command, save_option, targets_for
from ductfem.cli.inputs import TOL, Inputs, Number, switch, walls
from ductfem.cli.parts import LISTS, OPERATORS, POINTS, TEXTS, parts_of, shape_named
from ductfem.cli.section_options import SECTION, read_section, section_options
from ductfem.cli.sections import value_of
from ductfem.cli.sweeps.cases import Grid
from ductfem.cli.sweeps.layouts import Layout
from ductfem.cli.sweeps.options import CHART, COLUMNS, WORKERS
from ductfem.cli.sweeps.questions import Question, axis_of
from ductfem.cli.sweeps.sweep import INTERRUPTED, sweep_grid, wanted_from
from ductfem.cli.sweeps.tables import Tables, split_targets
from ductfem.cli.sweeps.variables import Bare, told_apart
from ductfem.fields.domain import check_tolerance
from ductfem.heat.transfer import heat_transfer
from ductfem.laminar.solve import solve
from ductfem.output.answer import Answer, no_such_result
from ductfem.output.files.tables import Record
from ductfem.output.view import View
from ductfem.output.views.flow import FlowView
from ductfem.output.views.heat_transfer import NUSSELT, HeatTransferView
from ductfem.output.views.sweep import Column, SweepView

_OF_HEAT = [quantity.name for quantity in NUSSELT]
_QUANTITIES = {quantity.name: quantity for quantity in (*FlowView.declared, *NUSSELT)}
# These have a different length in each row, so only a JSON table has them.
_RAGGED = ("shares", "forces")


def _solve_one(with_heat: bool, given: Inputs) -> Answer:
    section, heated, _ = read_section(given, "heated" if with_heat else "")
    views: list[View[Any]] = [FlowView(solve(section, tol=given["tol"]))]
    if with_heat:
        # The flow comes last, so that `error` is its own.
        views.insert(0, HeatTransferView(heat_transfer(section, heated=heated, tol=given["tol"])))
    return Answer(views)


def _layout(given: Inputs, columns: Sequence[str], with_chart: bool) -> Layout:
    chart = given["chart"] or "fRe"
    known = [name for name in _QUANTITIES if name not in _RAGGED]
    for name in {*columns, chart} - {*known}:
        raise no_such_result(name, known)
    keys = list(columns or (quantity.name for quantity in FlowView.declared))
    keys += [chart] if with_chart and chart not in keys else []
    if (given["nusselt"] or given["heated"]) and not set(keys) & set(_OF_HEAT):
        keys += _OF_HEAT
    pairs = {key: _QUANTITIES[key].columns or (key,) for key in keys if key not in _RAGGED}
    charted = Column(chart, Unit(_QUANTITIES[chart].measure.metric), _QUANTITIES[chart].meaning)
    return Layout(keys, pairs, charted=charted if with_chart else None)


def _grid(given: Inputs) -> tuple[Grid, Record]:
    """Return the cases, and the first columns: all the parameters of a lone shape."""
    words, leading = given["words"], Record()
    is_placed = any(word.lower() in OPERATORS or re.match("(turn|at)=", word) for word in words)
    files = () if is_placed or shape_named(words[0]) else words
    texts = {**given.texts, "words": words[:1]} if files else given.texts
    question = Question(partial(_solve_one, False), _NUMBERS, texts)
    parts, metres = parts_of(texts["words"]), section_options(given).files.metres
    variables = [
        variable
        for variable in question.variables()
        if variable.has_several or variable.place[0] == "depth" or variable.name in parts[0].texts
        if variable.has_several or variable.is_option or len(parts) == 1
    ]
    for variable in variables if files and not given["unit"] else ():
        if variable.bare is Bare.OF_THE_DRAWING and not re.search("(?i)[a-df-z]", variable.text):
            raise DuctError(
                f"{variable.label} has no unit, and files may differ in theirs. Give one."
            )
    axes = [axis_of(variable, question, given.memo) for variable in told_apart(variables)]
    if all(part.shape for part in parts):
        section_options(given).files.check_without_a_file()
    for name, text in parts[0].texts.items() if len(parts) == 1 else ():
        if name not in (*POINTS, *LISTS, *TEXTS):
            leading[name] = None
        elif ":" not in text:
            leading[name] = value_of(name, text, metres)
    return Grid(question, axes, files), leading


def sweep(given: Inputs) -> Answer:
    """Solve many sections, and give one row of CSV for each.

    Give many files, or a shape whose parameters are lists such as 1,2,5 or ranges such as 1:10:4
    (start:stop:count). Several of them make a grid. Each row is written as soon as it is ready.
    For a pressure drop or a temperature, give the same lists and ranges to 'pipe' or 'heat'.

    \b
    ductfem sweep rectangle width=1 height=0.1:1:10 --save table.csv --save chart.png
    ductfem sweep designs/*.dxf --jobs 4 --save table.json
    """
    paths, pictures = split_targets(targets_for(SweepView, given.texts))
    if reports := [path for _, path in pictures if path.suffix.lower() == ".html"]:
        raise DuctError(f"Cannot save {reports[0]}. For a report, give the ranges to 'solve'.")
    check_tolerance(given["tol"])
    grid, leading = _grid(given)
    layout = _layout(given, wanted_from(grid, True).columns, bool(pictures))
    if pictures and not (grid.axes or grid.files):
        raise DuctError("A chart needs a parameter that is a number. Save a table instead.")
    with_heat = bool(set(layout.keys) & set(_OF_HEAT))
    grid.question = grid.question._replace(function=partial(_solve_one, with_heat))
    printed = ".json" if given["json"] else "" if paths else ".csv"
    answer = sweep_grid(grid, layout, given.memo, Tables(paths, printed, as_list=True), leading)
    for file_format, path in pictures if answer.exit_status != INTERRUPTED else ():
        file_format.write(answer, path)
    return Answer(exit_status=answer.exit_status)


COMMAND = Command(
    sweep,
    [
        COLUMNS,
        CHART,
        switch("--nusselt", "Add the three Nusselt numbers."),
        walls("--heated", "Add the three Nusselt numbers, with only these walls heated."),
        *WORKERS,
        *SECTION,
        TOL,
        JSON,
        save_option(".csv .json for the table; .png .svg .pdf for a chart"),
    ],
)
_NUMBERS = [option for option in COMMAND.params if isinstance(option, Number)]
