import itertools
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from ductfem import DuctError, DuctWarning, exact, shapes, sweep


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_results_come_in_order_with_errors_in_place(pool):
    sections = [shapes.rectangle(1, 1), "no section", shapes.circle(1)]
    with pool(2) as executor:
        square, error, pipe = sweep(sections, executor=executor)
    assert isinstance(error, DuctError)
    assert (square.fRe, pipe.fRe) == pytest.approx((exact.rectangle(1, 1).fRe, 64), rel=1e-6)


def test_an_endless_supply_is_taken_as_needed():
    count = itertools.count(1)
    with ThreadPoolExecutor(2) as executor:
        flows = sweep((shapes.circle(d) for d in count), tol=1e-2, executor=executor)
        assert [flow.D_h for flow in itertools.islice(flows, 3)] == pytest.approx([1, 2, 3])
    assert next(count) < 30


def test_a_workers_warning_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("DUCTFEM_WORK_LIMIT", "5e-5")
    with ThreadPoolExecutor(1) as executor, pytest.warns(DuctWarning, match="work limit"):
        list(sweep([shapes.rectangle(1, 1)], tol=1e-11, executor=executor))
