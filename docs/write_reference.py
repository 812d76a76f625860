"""Write docs/reference/ from the docstrings, the commands and the views.

Run it after changing any of those:  python docs/write_reference.py
"""

import inspect
import pkgutil
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import ductfem
from ductfem.base.display import typeset
from ductfem.cli import main
from ductfem.cli.inputs import Group
from ductfem.cli.section_options import SECTION
from ductfem.cli.sweeps.options import VARYING
from ductfem.output import views
from ductfem.output.view import View

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by docs/write_reference.py. Edit the source, and not this page. -->"
# A name goes on the first page that lists its module, or a package above that.
PAGES = {
    "sections": ("Sections and files", "geometry", "readers"),
    "shapes": ("Named shapes", "shapes"),
    "flow": ("Laminar flow", "laminar"),
    "heat": ("Heat transfer", "heat", "hydraulics.heating"),
    "rheology": ("Non-Newtonian fluids", "rheology"),
    "networks": ("Networks and pumps", "hydraulics.networks"),
    "channels": ("Open channels", "hydraulics.channel"),
    "ducts": ("Ducts and fluids", "hydraulics"),
    "checks": ("Closed forms and cross-checks", "exact", "validate"),
    "errors": ("Errors and warnings", "base"),
}
TABLES = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")
SYMBOLS = """\
These symbols appear in formulas.

| symbol | meaning | unit |
|---|---|---|
| A, P | the flow area, and the wetted perimeter | m², m |
| L | the length of the duct | m |
| V | the mean velocity, which is the flow rate divided by A | m/s |
| G | the pressure gradient that drives the flow | Pa/m |
| μ, ρ | the dynamic viscosity, and the density | Pa s, kg/m³ |
| u | the solution of ∇²u = −1; the velocity is u G/μ | m² |
| τ | the slope of u at a wall; the wall shear is τ G | m |
| f | the Darcy friction factor, which is four times Fanning's | |
| K | a loss coefficient, or the consistency of a non-Newtonian fluid | |
| k, c_p | the thermal conductivity, and the specific heat capacity | W/(m K), J/(kg K) |

The tables below list the names on the screen, which are also the JSON keys and the CSV columns.
Files use the units given here. On the screen, `u_max` and `tau_max` are multiples of their means,
but files have them as u and τ.

A *bounded* value lies between two bounds that are true. The *friction law* is bounded in developed
laminar flow, and is a correlation in any other flow. Where no accuracy is given, the value is an
input, or follows directly from the inputs."""


def public_names() -> Iterator[tuple[str, Any]]:
    for module in (ductfem, ductfem.shapes, ductfem.exact):
        for name in module.__all__:
            if callable(item := getattr(module, name)):
                yield f"{module.__name__}.{name}", item


def members(owner: type) -> Iterator[tuple[str, Any]]:
    """Yield the public methods and properties that ductfem gives a class, its own ones first."""
    ours = (base for base in owner.__mro__ if base.__module__.startswith("ductfem"))
    for name in dict.fromkeys(name for base in ours for name in vars(base)):
        item = inspect.getattr_static(owner, name)
        if name[0] != "_" and (inspect.isfunction(item) or isinstance(item, classmethod)):
            yield name, getattr(owner, name)
        elif name[0] != "_" and isinstance(item, property | cached_property):
            yield name, item


def sections(item: Any) -> dict[str, str]:
    """Split a NumPy-style docstring. Its opening text has the key ""."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(item) or "", flags=re.MULTILINE)
    return dict(zip(["", *parts[1::2]], map(str.strip, parts[::2]), strict=True))


def entries(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the type and the description of each entry in a section."""
    for head, body in re.findall(r"^(\S.*)\n?((?:(?: .*)?\n?)*)", text, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        yield name, kind, " ".join(body.split())


def _prose(text: str) -> str:
    """Keep Markdown from reading our text as markup, except in code and in indented formulas."""
    return re.sub(
        r"(^    .*|`[^`]*`)|([*<|])", lambda m: m[1] or f"\\{m[2]}", text, flags=re.MULTILINE
    )


def _table(head: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [head, ("---",) * len(head), *rows]
    cells = ((re.sub(r"(?<!\\)\|", r"\\|", cell) for cell in line) for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _signature(name: str, item: Any) -> str:
    is_result = inspect.isclass(item) and "Parameters" not in sections(item)
    if is_result or not callable(item):
        return ""
    shown = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(item).parameters.values()
        if parameter.name != "self" and parameter.name[0] != "_"
    ]
    call = textwrap.fill(f"{name}{inspect.Signature(shown)}", 96, subsequent_indent="    ")
    return f"```python\n{call}\n```"


def _docstring(item: Any) -> Iterator[str]:
    for title, text in sections(item).items():
        if title in TABLES:
            rows = [(f"`{n}`", _prose(k), _prose(about)) for n, k, about in entries(text)]
            if any(kind for _, kind, _ in rows):
                yield _table((title, "type", "meaning"), rows)
            else:
                yield from (f"**{title}** {name}. {about}" for name, _, about in rows)
        elif title == "Examples":
            for part in text.split("\n\n"):
                yield f"```pycon\n{part}\n```" if part.startswith(">>>") else _prose(part)
        else:
            yield f"**{title}.** {_prose(text)}" if title else _prose(text)


def _entry(name: str, item: Any) -> Iterator[str]:
    yield from (f"## {name}", _signature(name, item), *_docstring(item))
    if not inspect.isclass(item):
        return
    methods = {n: member for n, member in members(item) if callable(member)}
    if properties := [(n, member) for n, member in members(item) if n not in methods]:
        rows = [(f"`{n}`", _prose(" ".join(sections(p)[""].split()))) for n, p in properties]
        yield _table(("Properties", "meaning"), rows)
    for short, method in methods.items():
        yield from (f"### {item.__name__}.{short}", _signature(short, method), *_docstring(method))


def _options(options: Any, context: click.Context) -> str:
    records = filter(
        None, (o.get_help_record(context) for o in options if isinstance(o, click.Option))
    )
    rows = [(f"`{flag}`", _prose(" ".join(about.split()))) for flag, about in records]
    return _table(("option", "meaning"), rows) if rows else ""


def _help(command: click.Command) -> str:
    text = inspect.cleandoc(command.help or "")
    prose, _, examples = text.partition("\b\n")
    return _prose(prose) + (examples and f"```\n{examples}\n```")


def _commands() -> Iterator[str]:
    context = click.Context(main)
    shared = [group for group in (*SECTION, VARYING) if isinstance(group, Group)]
    yield from (_help(main), "## Shared options")
    yield (
        "Every command that takes a section has the options for changing it and for reading a "
        "file. `solve`, `pipe`, `heat` and `channel` also have those for sweeps and searches."
    )
    for title, options in shared:
        yield from (f"### {title.partition(' (')[0]}", _options(options, context))
    for name in main.list_commands(context):
        command = main.commands[name]
        groups = [group.options for group in command.groups]
        listed = [o for group in shared for o in group.options if any(o in own for own in groups)]
        options = [option for option in command.params if option not in listed]
        yield from (f"## ductfem {name}", _help(command), _options(options, context))


def _symbols() -> Iterator[str]:
    yield SYMBOLS
    names = (module.name for module in pkgutil.iter_modules(views.__path__))
    for name in sorted(names, key=lambda name: not name.startswith("flow")):
        module = import_module(f"{views.__name__}.{name}")
        for view in vars(module).values():
            is_view = inspect.isclass(view) and issubclass(view, View)
            if is_view and view.__module__ == module.__name__ and vars(view).get("declared"):
                rows = [
                    (f"`{q.name}`", _prose(q.meaning), typeset(q.measure.metric), q.accuracy.words)
                    for q in view.declared
                ]
                yield from (
                    f"## {view.title}",
                    _table(("name", "meaning", "unit", "accuracy"), rows),
                )


def pages() -> dict[str, str]:
    """Return the text of each page, by its file's name."""
    names: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, item in public_names():
        module = item.__module__.removeprefix("ductfem.")
        page = next(
            page for page, (_, *starts) in PAGES.items() if module.startswith(tuple(starts))
        )
        names[page][name] = item
    parts = {"commands": ["# Commands", *_commands()], "symbols": ["# Symbols", *_symbols()]}
    index = [
        ("[Commands](commands.md)", "every command and its options"),
        ("[Symbols](symbols.md)", "every symbol and result, with its unit and its accuracy"),
    ]
    for page, (title, *_) in PAGES.items():
        # Functions come first, because they return the classes.
        ordered = sorted(names[page].items(), key=lambda pair: inspect.isclass(pair[1]))
        parts[page] = [f"# {title}", *(text for pair in ordered for text in _entry(*pair))]
        links = (f"[`{n[8:]}`]({page}.md#{n.replace('.', '').lower()})" for n, _ in ordered)
        index.append((f"[{title}]({page}.md)", ", ".join(links)))
    parts["README"] = ["# Reference", ductfem.__doc__.strip(), _table(("page", "contents"), index)]
    return {
        f"{page}.md": "\n\n".join([NOTICE, *filter(None, texts)]) + "\n"
        for page, texts in parts.items()
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for old in FOLDER.glob("*.md"):
        old.unlink()
    for file, content in pages().items():
        (FOLDER / file).write_text(content, encoding="utf-8")
