"""Keep old pickles loading after the modules that they name have moved.

A pickle imports the module of each class in it. Python asks the finder below for any module that it
cannot find by itself, and the finder answers for those in `OLD_MODULES`. It looks each class up
among the public names of `ductfem`.

The first release also pickled the solver's private classes. Nothing is read from those, because the
flow is solved again, so a placeholder takes their place. The classes below are still in the modules
that the first release named, and must stay there for as long as those modules exist.

    geometry.curves.Curves    geometry.outline.Outline, Joints    geometry.section.Source
    mesh.cusps.Tip            mesh.generate.Meshing
    mesh.mesh.Mesh            fem.bounds.Bounds                   fem.elements.Batch
    fem.reference.Element     hydraulics.duct.OperatingPoint
"""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

OLD_MODULES = {
    "ductfem.errors",
    "ductfem.fem.adapt",
    "ductfem.fem.fields",
    "ductfem.hydraulics.networks.state",
    "ductfem.laminar.frame",
    "ductfem.mesh.layout",
}


class _Unread:
    """A placeholder that accepts any arguments and any state."""

    def __init__(self, *_: object) -> None:
        pass


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in OLD_MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def find_class(name: str) -> object:
            if not name[0].isupper():
                raise AttributeError(name)
            return getattr(import_module("ductfem"), name, _Unread)

        module.__getattr__ = find_class  # type: ignore[method-assign]
