"""Store what users could keep from the installed release:  python write.py FOLDER

Run it with that release installed, and name the folder after its commit. Never rewrite a folder.
"""

import dataclasses
import inspect
import json
import pickle
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

import ductfem
from ductfem import shapes
from ductfem.cli import main

PIPE = "pipe circle diameter=1cm --length 9 --density 998 --viscosity 1e-3 --json"
JSON_COMMANDS = (
    "solve circle diameter=1 --re 100 --cross-check --json",
    f"{PIPE} --velocity 1",
    f"{PIPE} --flow-rate 1e-3 --head-loss 1",
    "sweep circle diameter=1,2 --json",
)


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _names(prefix, thing, built_by_users):
    """Each public name, with its parameters if it can be called."""
    yield prefix, _parameters(thing) if callable(thing) and built_by_users else []
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        is_record = dataclasses.is_dataclass(thing)
        fields = [f.name for f in dataclasses.fields(thing)] if is_record else []
        for name in sorted({*fields, *dir(thing)}):
            member = getattr(thing, name, None)
            if not name.startswith("_") or name in ("__sub__", "__or__", "__and__"):
                yield f"{prefix}.{name}", _parameters(member) if callable(member) else []


def _keys(value, prefix=""):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield prefix + key
            yield from _keys(inner, f"{prefix}{key}.")


def interface():
    """The public names with their parameters, the commands' flags, and the keys of the outputs."""
    names = {}
    for module in (ductfem, ductfem.shapes, ductfem.exact):
        for name in module.__all__:
            thing = getattr(module, name)
            built = name not in ("Section", "Flow", "ExactFlow", "DuctError", "DuctWarning")
            names.update(_names(f"{module.__name__}.{name}", thing, built))
    flags = {
        name: sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in main.commands.items()
    }
    outputs = {
        words: sorted(set(_keys(json.loads(CliRunner().invoke(main, words.split()).stdout))))
        for words in JSON_COMMANDS
    }
    table = CliRunner().invoke(main, ["sweep", "circle", "diameter=1"]).stdout
    return {"names": names, "flags": flags, "keys": outputs, "columns": table.split()[0].split(",")}


def figures(thing):
    """The plain numbers of a stored object."""
    names = {
        "Section": "area perimeter passages holes bounds",
        "Flow": "fRe Q tol u_max alpha",
        "Duct": "length roughness rise minor_loss diameter developing",
        "WallShear": "force length",
        "ExactFlow": "Q fRe",
    }.get(type(thing).__name__)
    if names is None:
        return dataclasses.asdict(thing)
    return {name: getattr(thing, name) for name in names.split()}


def stored_objects():
    touching = shapes.annulus(0.02, 0.01, 0.005)
    channel = shapes.segment(0.02, 0.01).shear_free(y=0).translated(3, 4)
    flow, water = ductfem.solve(channel, tol=1e-4), ductfem.Fluid(998, 1e-3)
    duct = ductfem.Duct(flow, length=3, roughness=1e-5, rise=0.5, minor_loss=1.2, developing=True)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "unitless.csv")).write_text("0,0\n4,0\n0,3\n")
        unitless = ductfem.read(path)
    return {
        "section": touching | shapes.rectangle(0.01, 0.01).translated(0.03, 0),
        "unitless": unitless,
        "flow": flow,
        "flow_with_a_cusp": ductfem.solve(touching, tol=1e-2),
        "duct": duct,
        "fluid": water,
        "point": duct.operate(water, flow_rate=1e-3),
        "wall_shear": flow.wall_shear()[0],
        "cross_check": ductfem.cross_check(flow),
        "exact": ductfem.exact.rectangle(2, 1),
    }


def write(folder):
    objects = stored_objects()
    expected = {name: figures(thing) for name, thing in objects.items()}
    for name, thing in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    plates = ductfem.solve(shapes.parallel_plates(1, 2))
    for suffix in (".vtu", ".vtk", ".msh", ".csv", ".json"):
        plates.save(folder / f"plates{suffix}")
    for name, record in (("figures", expected), ("interface", interface())):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
