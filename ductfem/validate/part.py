"""What a part of the validation gives: its checks, and the curves for its figures."""

from dataclasses import dataclass, field
from typing import Any

from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import poiseuille_number

# One case: its "name", whether it "passed", and its numbers.
Check = dict[str, Any]


@dataclass(frozen=True)
class Part:
    key: str
    title: str
    criterion: str
    checks: list[Check]
    curves: dict[str, Any] = field(default_factory=dict)

    @property
    def failures(self) -> list[str]:
        return [check["name"] for check in self.checks if not check["passed"]]


def check(name: str, passed: object, **numbers: object) -> Check:
    return {"name": name, "passed": bool(passed), **numbers}


def enclosure(name: str, flow: Flow, Q: float, doubt: float, also: bool = True) -> Check:
    """Whether the flow converged, and its bounds hold a value with this relative doubt."""
    low, high = flow.Q_bounds
    inside = low <= Q * (1 + doubt) and Q * (1 - doubt) <= high
    return check(
        name,
        inside and flow.converged and also,
        tol=flow.tol,
        reference_Q=Q,
        reference_fRe=poiseuille_number(flow.section, Q),
        Q_bounds=flow.Q_bounds,
        fRe_bounds=flow.fRe_bounds,
        half_width=flow.error,
        true_error=abs(flow.Q / Q - 1),
    )
