"""Store what users could keep from the installed release:  python write.py FOLDER

Run it with that release installed, and name the folder after its commit. Never rewrite a folder.
"""

import contextlib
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

MODULES = (ductfem, ductfem.shapes, ductfem.exact)

# It uses every key of a network file, except those of a fluid that has no name.
NETWORK = """\
[fluid]
name = "water"
temperature = "40degC"
pressure = "2bar"
vapour_pressure = "8kPa"
atmosphere = "95kPa"

[sections]
main = "circle diameter=26mm"

[defaults]
section = "main"
roughness = "copper"

[nodes]
tank = {elevation = "1m", pressure = "10kPa"}
a = {}
b = {}
c = {}
tap = {elevation = "3m", outflow = "20L/min"}
roof = {elevation = "9m", pressure = 0}

[links]
lift = {from = "tank", to = "a", head = "2m"}
boost = {from = "a", to = "b", power = "60W", efficiency = "70%"}
dose = {from = "tank", to = "tap", flow_rate = "2L/min"}
riser = {from = "c", to = "tap", length = "8m", rise = "3m", minor_loss = "2 threaded elbows"}

[links.pump]
from = "b"
to = "c"
curve = [["0L/min", "12m"], ["60L/min", "10m"], ["120L/min", "3m"]]
efficiency = [["0L/min", 0.3], ["120L/min", 0.7]]

[links.plate]
from = "tap"
to = "roof"
section = "rectangle width=40mm height=6mm"
length = "15m"
minor_loss = [{contraction = "main"}, 0.4, "exit"]
diameter = "hydraulic"
developing = true
friction = "haaland"
"""

PIPE = "pipe circle diameter=1cm --length 9 --density 998 --viscosity 1e-3 --json"
ANNULUS = "annulus outer_diameter=5cm inner_diameter=2cm"
MUD = "--density 1200 --consistency 0.4 --index 0.7 --yield-stress 2"
STREAM = "--fluid water --flow-rate 1e-6 --length 1 --wall-temperature 330"
CHANNEL = "channel circle diameter=1 --slope 0.001 --manning 0.015 --json"
JSON_COMMANDS = (
    "solve circle diameter=1 --re 100 --cross-check --json",
    f"solve {ANNULUS} --moving inner --length 1 --viscosity 1 --json",
    f"{PIPE} --velocity 1",
    f"{PIPE} --velocity 1,2",
    f"{PIPE} --flow-rate 1e-3 --head-loss 1",
    f"pipe circle diameter=5cm --length 9 {MUD} --velocity 1 --json",
    "sweep circle diameter=1,2 --json",
    "sweep circle diameter=1,2 --nusselt --json",
    f"heat square side=5mm --heated bottom {STREAM} --json",
    f"{CHANNEL} --depth 0.4",
    f"{CHANNEL} --depth 0.4,0.5",
    "inlet circle diameter=1 --velocity 1 --json",
    "network network.toml --json",
)
CSV_COMMANDS = (
    "solve circle diameter=1",
    f"{PIPE} --velocity 1",
    "heat square side=1",
    f"{CHANNEL} --depth 0.4",
    "inlet circle diameter=1 --velocity 1",
    "network network.toml",
)
# Results whose `save` writes a table that no command does.
SAVED_FROM_PYTHON = ("slide", "melt", "development")

# The numbers that a pickle holds. A class that is not listed is compared field by field.
FIGURES = {
    "Section": "area perimeter passages holes bounds",
    "Flow": "fRe Q tol u_max alpha",
    "Duct": "length roughness rise minor_loss diameter developing",
    "WallShear": "force length",
    "WallHeat": "share length",
    "ExactFlow": "Q fRe",
    "ExactNonNewtonian": "flow_rate",
    "HeatTransfer": "Nu_H1 Nu_H2 Nu_T heated heated_perimeter error",
    "Sliding": "Q_drag drag moving error",
    "NonNewtonianFlow": "flow_rate flow_rate_bounds gradient error",
    "Development": "final L_plus",
    "Inlet": "flow_rate",
    "Channel": "slope manning roughness",
    "ChannelPoint": "depth flow_rate Froude",
    "Network": "",
    "NetworkState": "",
    "GradeLines": "",
    "DuctError": "args",
    "DuctWarning": "args",
}
# What must still be possible with the stored objects, and how closely each answer must agree.
QUESTIONS = {
    "len(finned.wall_names)": 0,
    "ductfem.solve(finned).force('fins')": 1e-4,
    "ductfem.solve(tilted).inlet(velocity=1).normal[0]": 1e-12,
    "heat.temperature(0.001, 0)": 1e-3,
    "heat.Nu_mean(0.01)": 5e-3,
    "wall_heat.flux[3]": 1e-14,
    "slide.velocity(-0.6, 0)": 1e-3,
    "melt.velocity(0, 0)": 1e-2,
    "exact_melt.velocity(0, 0)": 1e-12,
    "ductfem.Duct(shapes.circle(0.1), length=9).operate(mud, velocity=0.5).pressure_drop": 2e-3,
    "fitted.sized(water, flow_rate=1e-3, pressure_drop=1e5).section.D_h": 1e-5,
    "point.profile(0.001)": 1e-12,
    "development.peak[5]": 1e-14,
    "inlet.velocity[1, 2]": 1e-14,
    "channel.operate(water, flow_rate=0.1).depth": 1e-6,
    "stream.section.area": 1e-14,
    "cup.operate(water, inner_speed=0.1).torque": 1e-12,
    "rotation.velocity(0.0395)": 1e-12,
    "network.operate(water).links['riser'].flow_rate": 1e-5,
    "network.links['pump'].part.curve[1][1]": 0,
    "state.nodes['tee'].pressure": 1e-14,
    "state.links['riser'].darcy_f": 1e-14,
    "state.grade_lines(['pump', 'riser']).energy[1]": 1e-12,
    "grade_lines.hydraulic[2]": 1e-14,
}


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _names(prefix, thing, built_by_users):
    """Yield each public name, with its parameters if it can be called."""
    yield prefix, _parameters(thing) if callable(thing) and built_by_users else []
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        is_record = dataclasses.is_dataclass(thing)
        fields = [f.name for f in dataclasses.fields(thing)] if is_record else []
        for name in sorted({*fields, *dir(thing)}):
            member = getattr(thing, name, None)
            if not name.startswith("_") or name in ("__sub__", "__or__", "__and__"):
                is_ours = callable(member) and not inspect.ismethoddescriptor(member)
                yield f"{prefix}.{name}", _parameters(member) if is_ours else []


def _keys(value, prefix=""):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield prefix + key
            yield from _keys(inner, f"{prefix}{key}.")


def _flags(command):
    """Yield each flag, and for a flag with choices each choice as well."""
    for option in command.params:
        for flag in option.opts:
            if flag.startswith("-"):
                yield flag
                yield from (f"{flag} {each}" for each in getattr(option.type, "choices", ()))


def output_of(words):
    result = CliRunner().invoke(main, words.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def _saved_columns():
    return Path("table.csv").read_text().partition("\n")[0].split(",")


def _outputs(objects):
    """Return the keys of every kind of JSON output, and the columns of every kind of CSV file."""
    Path("network.toml").write_text(NETWORK)
    keys = {words: _keys(json.loads(output_of(words))) for words in JSON_COMMANDS}
    tables = {}
    for words in CSV_COMMANDS:
        output_of(f"{words} --save table.csv")
        tables[words] = _saved_columns()
    for name in SAVED_FROM_PYTHON:
        objects[name].save("table.csv")
        objects[name].save("record.json")
        tables[name], keys[name] = (
            _saved_columns(),
            _keys(json.loads(Path("record.json").read_text())),
        )
    return {name: sorted(set(each)) for name, each in keys.items()}, tables


def interface(objects):
    """Return the public names with their parameters, the flags, and the keys of the outputs."""
    names = {}
    for module in MODULES:
        for name in module.__all__:
            built = name not in ("Section", "Flow", "ExactFlow", "DuctError", "DuctWarning")
            names.update(_names(f"{module.__name__}.{name}", getattr(module, name), built))
    flags = {name: sorted(_flags(command)) for name, command in main.commands.items()}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        keys, tables = _outputs(objects)
    columns = output_of("sweep circle diameter=1").split()[0].split(",")
    return {"names": names, "flags": flags, "keys": keys, "columns": columns, "tables": tables}


def figures(thing):
    """Return the plain numbers of a stored object."""
    names = FIGURES.get(type(thing).__name__)
    if names is None:
        return dataclasses.asdict(thing)
    return {name: getattr(thing, name) for name in names.split()}


def answer(question, objects):
    return float(eval(question, {"ductfem": ductfem, "shapes": shapes, **objects}))


def _read(name, text, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(text)
        return ductfem.read(path, **options)


def _sections_and_ducts():
    touching = shapes.annulus(0.02, 0.01, 0.005)
    channel = shapes.segment(0.02, 0.01).shear_free(y=0).translated(3, 4)
    flow, fluid = ductfem.solve(channel, tol=1e-4), ductfem.Fluid(998, 1e-3)
    duct = ductfem.Duct(flow, length=3, roughness=1e-5, rise=0.5, minor_loss=1.2, developing=True)
    fittings = ["2 threaded elbows", "ball valve", {"expansion": shapes.circle(0.1)}]
    return {
        "section": touching | shapes.rectangle(0.01, 0.01).translated(0.03, 0),
        "unitless": _read("unitless.csv", "0,0\n4,0\n0,3\n"),
        "tilted": _read("cap.obj", "v 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 2 3\n", unit="mm"),
        "finned": shapes.square(2).with_fins([[(0, -1), (0, 0)]]).named("hot", y=1),
        "flow": flow,
        "flow_with_a_cusp": ductfem.solve(touching, tol=1e-2),
        "duct": duct,
        "fitted": ductfem.Duct(
            shapes.square(0.02), length=5, minor_loss=fittings, friction="haaland"
        ),
        "fluid": fluid,
        "water": ductfem.Fluid.named("water", temperature=313.15),
        "point": ductfem.Duct(shapes.circle(0.02), length=3).operate(fluid, flow_rate=1e-3),
        "wall_shear": flow.wall_shear()[0],
        "cross_check": ductfem.cross_check(flow),
        "development": flow.development(),
        "inlet": flow.inlet(flow_rate=1e-6, at=[(3, 3.999), (3.001, 3.995)]),
        "exact": ductfem.exact.rectangle(2, 1),
        "error": ductfem.DuctError("An error."),
        "warning": ductfem.DuctWarning("A warning."),
    }


def _other_problems():
    heat = ductfem.heat_transfer(shapes.rectangle(0.004, 0.001), heated=["bottom", "left"])
    polymer = ductfem.NonNewtonian(900, consistency=8000, index=0.4)
    return {
        "heat": heat,
        "exchange": ductfem.Duct(shapes.circle(0.002), length=1).heat(
            ductfem.Fluid.named("water"), flow_rate=1e-6, wall_temperature=330
        ),
        "wall_heat": heat.wall_heat()[0],
        "slide": ductfem.sliding(shapes.annulus(2, 1, 0.2), moving="inner"),
        "mud": ductfem.NonNewtonian(1200, consistency=0.4, index=0.7, yield_stress=7),
        "melt": ductfem.non_newtonian(shapes.square(0.004), polymer, gradient=5e7),
        "exact_melt": ductfem.exact.non_newtonian_circle(0.004, polymer, gradient=5e7),
    }


def _systems(water):
    pump = ductfem.Pump(curve=[(0, 30), (0.02, 25), (0.04, 12)], efficiency=0.7)
    riser = ductfem.Duct(shapes.circle(0.1), length=60, roughness="PVC", minor_loss="exit")
    nodes = {
        "well": ductfem.Node(elevation=5, pressure=0),
        "tee": ductfem.Node(outflow=1e-3),
        "tank": ductfem.Node(elevation=13, pressure=0),
    }
    network = ductfem.Network(
        nodes, {"pump": ("well", "tee", pump), "riser": ("tee", "tank", riser)}
    )
    state = network.operate(water)
    channel = ductfem.Channel(shapes.circle(1), slope=0.001, manning=0.015)
    cup = ductfem.RotatingCylinders(0.078, 0.08, length=0.25)
    return {
        "pump": pump,
        "node": nodes["well"],
        "network": network,
        "state": state,
        "node_state": state.nodes["tee"],
        "pump_state": state.links["pump"],
        "grade_lines": state.grade_lines(),
        "channel": channel,
        "stream": channel.operate(water, depth=0.4),
        "cup": cup,
        "rotation": cup.operate(ductfem.Fluid(850, 1), inner_speed=40),
    }


def _json_by_lines(record):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write(folder):
    objects = _sections_and_ducts() | _other_problems()
    objects |= _systems(objects["water"])
    public = {getattr(module, name) for module in MODULES for name in module.__all__}
    missing = set(filter(inspect.isclass, public)) - set(map(type, objects.values()))
    assert not missing, f"Add an object of each of these classes: {missing}"

    records = {
        "figures": {name: figures(thing) for name, thing in objects.items()},
        "answers": {
            question: [answer(question, objects), rel] for question, rel in QUESTIONS.items()
        },
        "interface": interface(objects),
    }
    for name, record in records.items():
        (folder / f"{name}.json").write_text(_json_by_lines(record))
    for name, thing in objects.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    plates = ductfem.solve(shapes.parallel_plates(1, 2))
    for suffix in (".vtu", ".vtk", ".msh", ".csv", ".json"):
        plates.save(folder / f"plates{suffix}")
    (folder / "network.toml").write_text(NETWORK)
    with contextlib.chdir(folder):
        output_of("network network.toml --save network.json")


if __name__ == "__main__":
    write(Path(sys.argv[1]).resolve())
