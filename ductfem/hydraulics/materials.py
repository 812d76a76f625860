"""The roughness of pipes and Manning's n of channels, by the name of their material."""

from functools import cache

from ductfem.base.errors import warn
from ductfem.hydraulics.catalogue import look_up

# These roughnesses, in mm, are missing from the fluids library's table. They come from White,
# Çengel & Turner and Potter et al. PVC and aluminium count as drawn tubing.
_ROUGHNESS = {
    "Commercial steel": 0.046,
    "Wrought iron": 0.046,
    "Galvanized steel": 0.15,
    "Stainless steel": 0.002,
    "Rubber": 0.01,
    "Drawn tubing": 0.0015,
    "Copper": 0.0015,
    "Aluminium": 0.0015,
    "PVC": 0.0015,
    "Smooth": 0.0,
}
# Two entries have this word in their names. By itself it means the one given here.
_ALIASES = {"galvanized": "Galvanized iron"}
# These values of n are from Potter et al., Mechanics of Fluids, chapter 7.
_MANNING = {
    "planed wood": 0.012,
    "unplaned wood": 0.013,
    "finished concrete": 0.012,
    "unfinished concrete": 0.014,
    "concrete pipe": 0.015,
    "sewer pipe": 0.013,
    "iron": 0.015,
    "brick": 0.016,
    "riveted steel": 0.017,
    "corrugated metal": 0.025,
    "straight earth": 0.022,
    "stony, weedy earth": 0.035,
    "rubble": 0.03,
    "mountain stream": 0.05,
}


@cache
def _roughnesses() -> dict[str, float]:
    from fluids import friction

    table = {name: friction.material_roughness(name) for name in friction.roughness_clean_names}
    return table | {name: mm / 1000 for name, mm in _ROUGHNESS.items()}


def material_roughness(name: str) -> tuple[str, float]:
    """Return the material's full name, and its roughness in m."""
    known = look_up("roughness", name, "material", [*_roughnesses(), *_ALIASES])
    known = _ALIASES.get(known, known)
    if known == "Steel":
        warn("'Steel' means smooth, drawn tubing. For ordinary pipe, give 'commercial steel'.")
    return known, float(_roughnesses()[known])


def material_manning(name: str) -> float:
    return _MANNING[look_up("manning", name, "material", _MANNING)]
