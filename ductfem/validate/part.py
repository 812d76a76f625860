"""One part of the validation, with its checks and the curves for its figures."""

from dataclasses import dataclass, field
from typing import Any

from ductfem.laminar.flow import Flow
from ductfem.laminar.poiseuille import poiseuille_number

# A check holds the "name" of one case, whether it "passed", and its numbers.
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

    def record(self) -> dict[str, object]:
        """Return this part's entry in results.json."""
        about = {"title": self.title, "criterion": self.criterion}
        return about | {"passed": not self.failures, "checks": self.checks}


def check(name: str, passed: object, **numbers: object) -> Check:
    return {"name": name, "passed": bool(passed), **numbers}


def enclosure(name: str, flow: Flow, Q: float, uncertainty: float, also: bool = True) -> Check:
    """Check that the flow converged and that its bounds contain Q.

    `uncertainty` is the relative error of Q itself. The check also fails if `also` is false.
    """
    low, high = flow.Q_bounds
    inside = low <= Q * (1 + uncertainty) and Q * (1 - uncertainty) <= high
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
