"""The steps of the whole validation, and their results."""

from __future__ import annotations

import datetime
import platform
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import metadata

from ductfem.base.version import VERSION
from ductfem.validate import (
    correlations,
    engineering,
    families,
    heating,
    rates,
    references,
    transport,
)
from ductfem.validate.part import Part
from ductfem.validate.tables import SOURCES

_LIBRARIES = ("numpy", "scipy", "fluids", "mpmath", "matplotlib")


def steps() -> list[Callable[[], Part]]:
    return [
        references.closed_forms,
        references.fields,
        references.published,
        families.families,
        rates.convergence,
        rates.agreement,
        references.ngsolve,
        transport.heat,
        heating.under_load,
        heating.with_solid,
        heating.developing,
        transport.sliding_walls,
        transport.non_newtonian_flows,
        engineering.entrance,
        correlations.developing_friction,
        engineering.worked_examples,
        engineering.systems,
        engineering.measurements,
        correlations.rod_bundles,
    ]


def versions() -> dict[str, str]:
    first = {"ductfem": VERSION, "Python": platform.python_version()}
    return first | {name: metadata.version(name) for name in _LIBRARIES}


def provenance() -> str:
    listed = ", ".join(f"{name} {version}" for name, version in versions().items())
    machine = f"{platform.system()} {platform.machine()}"
    return f"Computed on {datetime.date.today()} with {listed}, on {machine}."


@dataclass(frozen=True)
class Results:
    parts: dict[str, Part]

    @classmethod
    def of(cls, parts: Iterable[Part]) -> Results:
        return cls({part.key: part for part in parts})

    @property
    def passed(self) -> bool:
        return not any(part.failures for part in self.parts.values())

    def record(self) -> dict[str, object]:
        """Return the contents of results.json."""
        parts = {key: part.record() for key, part in self.parts.items()}
        return {"passed": self.passed, "versions": versions(), "sources": SOURCES, "parts": parts}
