"""`dataclasses.replace` works on every class that a user builds, and checks what it is given."""

from dataclasses import replace

import pytest

from ductfem import (
    Channel,
    Duct,
    DuctError,
    Fluid,
    Network,
    Node,
    NonNewtonian,
    Pump,
    RotatingCylinders,
    shapes,
)

OIL = Fluid(900, 0.5)
DUCT = Duct(shapes.circle(0.01), length=2)
CASES = [
    (DUCT, "length"),
    (OIL, "viscosity"),
    (Fluid.named("water"), "conductivity"),
    (NonNewtonian(1000, consistency=2, index=0.5), "consistency"),
    (Channel(shapes.circle(1), slope=0.001, manning="brick"), "slope"),
    (RotatingCylinders(0.07, 0.08, length=0.2), "length"),
    (Pump(curve=[(0, 30), (0.04, 12)]), "efficiency"),
    (Node(pressure=0), "elevation"),
]


@pytest.mark.parametrize(("original", "name"), CASES)
def test_one_field_changes(original, name):
    changed = replace(original, **{name: 0.25})
    assert getattr(changed, name) == 0.25 != getattr(original, name)
    assert repr(replace(changed, **{name: getattr(original, name)})) == repr(original)
    with pytest.raises(DuctError, match=name):
        replace(original, **{name: float("nan")})


def test_a_changed_duct_and_network_obey_hagen_and_poiseuille():
    wider = replace(DUCT, section=shapes.circle(0.02), length=4)
    nodes = {"a": Node(pressure=1000), "b": Node(pressure=0)}
    network = Network(nodes, {"duct": ("a", "b", DUCT)})
    changed = replace(network, links={"duct": ("a", "b", wider)})
    rates = [each.operate(OIL).links["duct"].flow_rate for each in (network, changed)]
    assert rates[1] / rates[0] == pytest.approx(2**4 / 2, rel=1e-5)
