"""Compare the stated errors with the true ones:  python validation/estimates.py

The true values are NGSolve's, in `estimates.csv`. Each section is solved as drawn, and again turned
and mirrored. The exit status is 1 if any true error is above the stated one.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fine_details import drawing, section_of, turned_and_mirrored, yielding_fluid

import ductfem

REFERENCES = Path(__file__).with_suffix(".csv")
SEEDS = range(500)
TOLERANCES, YIELDING_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6), (1e-2, 1e-3)


class Run(NamedTuple):
    """One value of one solve. The errors are relative."""

    name: str
    seed: int
    tol: float
    stated: float
    true: float
    doubt: float  # of the reference value

    @property
    def share(self) -> float:
        """The part of the stated error that the true error surely takes up."""
        return (self.true - self.doubt) / self.stated


@cache
def _references() -> list[dict[str, str]]:
    with REFERENCES.open() as file:
        return list(csv.DictReader(file))


def _compared(result: object, seed: int, *names: str) -> Iterator[Run]:
    row = _references()[seed]
    for name in filter(row.get, names):
        # The table has eleven digits.
        true, doubt = abs(getattr(result, name) / float(row[name]) - 1), float(row[f"{name}_doubt"])
        yield Run(name, seed, result.tol, result.error, true, doubt + 1e-10)


def runs_of(seed: int, tolerances: tuple[float, ...] = TOLERANCES) -> list[Run]:
    drawn, runs = section_of(drawing(seed)), []
    for section in (drawn, turned_and_mirrored(drawn, seed)):
        for tol in tolerances:
            heat = ductfem.heat_transfer(section, heated="chosen", tol=tol)
            runs += _compared(heat, seed, "Nu_H1", "Nu_H2", "Nu_T")
            runs += _compared(
                ductfem.sliding(section, moving="chosen", tol=tol), seed, "Q_drag", "drag"
            )
            if tol in YIELDING_TOLERANCES:
                flow = ductfem.non_newtonian(
                    section, yielding_fluid(drawn, seed), gradient=1, tol=tol
                )
                runs += _compared(flow, seed, "flow_rate")
    return runs


def main() -> int:
    by_name = defaultdict(list)
    with ProcessPoolExecutor() as executor:
        for runs in executor.map(runs_of, SEEDS):
            for run in runs:
                by_name[run.name].append(run)
    print("| value | sections | runs | not converged | understated | true over stated, at most |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, runs in by_name.items():
        sections = len({run.seed for run in runs})
        counts = sum(run.stated > run.tol for run in runs), sum(run.share > 1 for run in runs)
        cells = [f"`{name}`", *(f"{count:,}" for count in (sections, len(runs), *counts))]
        print(f"| {' | '.join(cells)} | {max(run.share for run in runs):.2f} |")
    understated = [run for runs in by_name.values() for run in runs if run.share > 1]
    print(*understated, sep="\n")
    return int(bool(understated))


if __name__ == "__main__":
    sys.exit(main())
