import ast
import re
import subprocess
import sys
from pathlib import Path

import ductfem


def test_a_plain_solve_loads_no_heavy_library():
    script = (
        "import sys; from ductfem.cli import main\n"
        "main('solve rectangle width=2 height=1'.split(), standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "ductfem.laminar.solve" in loaded
    heavy = {"matplotlib", "meshio", "ezdxf", "pint", "fluids", "mpmath", "scipy.spatial"}
    assert "ductfem.hydraulics.duct" not in loaded
    assert not heavy & set(loaded)


def test_no_module_reaches_into_anothers_private_attributes():
    of_libraries = {"_replace", "_asdict", "_make", "_fields", "_getframe", "_exit"}
    reached = []
    for path in Path(ductfem.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        used = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[a-z]", n.attr)]
        own = {n.attr for n in used if getattr(n.value, "id", "") == "self"}
        own |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
        reached += [(path.name, n.attr) for n in used if n.attr not in own | of_libraries]
    assert reached == []


def test_every_public_name_is_there():
    for name in ductfem.__all__:
        assert name in dir(ductfem)
        assert getattr(ductfem, name).__name__.rpartition(".")[2] == name
    assert not hasattr(ductfem, "Pipe")
