"""`SectionResult`: the base of the result of every problem on a cross-section."""

from dataclasses import KW_ONLY, InitVar, dataclass
from typing import Generic, TypeVar

from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError, warn
from ductfem.base.frozen import initialise
from ductfem.base.pickles import StoredByFields
from ductfem.base.result import Result
from ductfem.geometry.section import Section

Solution = TypeVar("Solution")


@dataclass(frozen=True, eq=False, repr=False)
class SectionResult(StoredByFields, Result, Generic[Solution]):
    """A subclass has `tol` and `error`, and a method `_solve` that returns its solution.

    A pickle holds only the numbers. After it is loaded, `_solve` runs when a field is first needed.
    """

    section: Section
    _: KW_ONLY
    _solved: InitVar[Solution | None] = None

    def __post_init__(self, _solved: Solution | None) -> None:
        if _solved is not None:
            initialise(self, _solution=_solved)

    def _solve(self) -> Solution:
        raise NotImplementedError

    @cached_property
    def _solution(self) -> Solution:
        return self._solve()

    @property
    def converged(self) -> bool:
        """True if `error` is within `tol`."""
        return bool(self.error <= self.tol)  # type: ignore[attr-defined]

    @property
    def area(self) -> float:
        """The flow area A, in m²."""
        return self.section.area

    @property
    def perimeter(self) -> float:
        """The wetted perimeter P, in m. It leaves out shear-free edges."""
        return self.section.perimeter

    @property
    def D_h(self) -> float:
        """The hydraulic diameter 4A/P, in m."""
        return self.section.D_h


def solution_of(result: SectionResult[Solution]) -> Solution:
    return result._solution


def section_of(owner: str, argument: object) -> Section:
    """Return the section of an argument that may be a section or a solved flow."""
    section = argument.section if isinstance(argument, SectionResult) else argument
    if not isinstance(section, Section):
        raise DuctError(
            f"{owner} needs a Section, not {type(argument).__name__}. Make one with ductfem.read "
            "or ductfem.shapes. A shapely polygon can be passed to ductfem.shapes.polygon."
        )
    return section


def warn_if_inaccurate(subject: str, error: float, tol: float) -> None:
    if not error <= tol:
        warn(
            f"{subject} may be off by {error:.1e}, which is more than tol={tol:g}. Rounding, a "
            "cusp or the work limit stopped the solver. Ask for a looser tol, or a simpler section."
        )
