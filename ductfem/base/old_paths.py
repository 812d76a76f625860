"""Keep old pickles loading after the modules that they name have moved.

A pickle imports the module of each class in it. Python asks the finder below for any module that it
cannot find by itself, and the finder answers for those in `MOVED`.

The first release also pickled the solver's private classes. Nothing is read from those, because the
flow is solved again, so a placeholder takes their place. These classes are still in the modules
that the first release named. If one of them moves, add its old module to the table.

    geometry.curves.Curves    geometry.outline.Outline, Joints    geometry.section.Source
    mesh.cusps.Tip            mesh.generate.Meshing               mesh.layout.Layout
    mesh.mesh.Mesh            fem.bounds.Bounds                   fem.elements.Batch
    fem.reference.Element     hydraulics.duct.OperatingPoint
"""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each old module, the module that now has its classes, or None if they are not read.
MOVED = {
    "ductfem.errors": "ductfem.base.errors",
    "ductfem.fem.adapt": None,
    "ductfem.fem.fields": None,
    "ductfem.laminar.frame": None,
}


class _Unread:
    """A placeholder that accepts any arguments and any state."""

    def __init__(self, *_: object) -> None:
        pass


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def find_class(name: str) -> object:
            if not name[0].isupper():
                raise AttributeError(name)
            target = MOVED[module.__name__]
            return getattr(import_module(target), name) if target else _Unread

        module.__getattr__ = find_class  # type: ignore[method-assign]
