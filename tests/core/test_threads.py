"""The result never depends on the threads, whether they are the core's or the caller's."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sections import jagged, random_section

from ductfem import heat_transfer, solve
from ductfem.core import library
from ductfem.fields.result import solution_of


@pytest.fixture
def use_threads(monkeypatch):
    monkeypatch.setenv("DUCTFEM_THREADS", "1")
    yield library.use_threads
    monkeypatch.undo()
    library.threads.cache_clear()


def test_a_large_solve_is_the_same_to_the_last_bit_on_any_number_of_threads(use_threads):
    section, results = jagged(600), []
    for count in (1, 2, 7):
        use_threads(count)
        flow = solve(section)
        fields = solution_of(flow).problem.fields
        results.append(np.r_[flow.Q_bounds, fields.values, fields.stream])
    # A smaller mesh would stay on one thread.
    assert len(fields.mesh) > 4000
    assert all(np.array_equal(results[0], other) for other in results[1:])


def results_of(seed):
    flow = solve(random_section(seed))
    return flow.Q_bounds, flow.L_plus, heat_transfer(flow.section, tol=1e-3).Nu_T


def test_several_threads_may_solve_at_once():
    seeds = [*range(4)] * 3
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(results_of, seeds))
    assert together == [results_of(seed) for seed in range(4)] * 3


def test_several_threads_may_use_one_result():
    section, x = random_section(5), np.linspace(-0.9, 0.9, 200)
    shared, alone = solve(section), solve(section).velocity(x, 0.55)
    with ThreadPoolExecutor(6) as pool:
        for found in pool.map(shared.velocity, [x] * 12, [0.55] * 12):
            np.testing.assert_array_equal(found, alone)
