"""The thermal conductivity of common solids at room temperature, by name."""

from ductfem.base.units import CONDUCTIVITY
from ductfem.base.values import positive
from ductfem.hydraulics.catalogue import look_up

# The values are in W/(m K). The manual gives their sources.
CONDUCTIVITIES = {
    "silver": 430,
    "copper": 400,
    "aluminium": 235,
    "aluminium 6063": 201,
    "aluminium 6061": 167,
    "silicon": 150,
    "brass": 120,
    "nickel": 91,
    "bronze": 65,
    "steel": 51,
    "cast iron": 50,
    "titanium": 22,
    "stainless steel": 16,
    "quartz": 1.4,
    "glass": 1.0,
    "HDPE": 0.5,
    "nylon": 0.25,
    "PTFE": 0.25,
    "polypropylene": 0.22,
    "acrylic": 0.2,
    "epoxy": 0.2,
    "polycarbonate": 0.2,
    "PVC": 0.17,
}
_ALIASES = {"carbon steel": "steel", "mild steel": "steel", "PMMA": "acrylic"}


def conductivity_of(given: float | str) -> tuple[str, float]:
    """Return the material's name, if one is given, and its conductivity."""
    if not isinstance(given, str):
        return "", positive("solid_conductivity", given, CONDUCTIVITY)
    name = look_up("solid_conductivity", given, "material", [*CONDUCTIVITIES, *_ALIASES])
    name = _ALIASES.get(name, name)
    return name, float(CONDUCTIVITIES[name])
