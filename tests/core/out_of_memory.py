"""Solve a section while each step of the core in turn gets little or no more memory.

The limit holds only inside the core, because NumPy itself can crash when a small buffer is refused.
"""

import os
import resource
from pathlib import Path
from unittest.mock import patch

import numpy as np

from ductfem import DuctError, shapes, solve
from ductfem.core import functions

STEPS = ["mesh_generate", "operator", "stream_pattern", "solver", "correct", "integrate_energies"]


def limited(function, megabytes):
    def call(*arguments):
        before = resource.getrlimit(resource.RLIMIT_AS)
        used = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGESIZE")
        resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, before[1]))
        try:
            return function(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_AS, before)

    return call


def outcome(section):
    try:
        return "solved" if solve(section).converged else "not converged"
    except DuctError as error:
        return error


if __name__ == "__main__":
    points = (1 + 0.3 * np.random.default_rng(0).random(500)) * np.exp(
        np.pi / 250 * 1j * np.arange(500)
    )
    section = shapes.polygon(np.c_[points.real, points.imag])
    for step in STEPS:
        for megabytes in (0, 3):
            with patch.object(functions, step, limited(getattr(functions, step), megabytes)):
                print(outcome(section))
    print(outcome(section))
