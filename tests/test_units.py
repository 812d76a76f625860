import pytest

from ductfem import DuctError
from ductfem.base import digits, units
from ductfem.base.values import finite


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("50mm", units.LENGTH, 0.05),
        ("20 µm", units.LENGTH, 2e-5),
        ("3/4in", units.LENGTH, 0.01905),
        ("2inches", units.LENGTH, 0.0508),
        ("5mils", units.LENGTH, 1.27e-4),
        ("1e-3", units.LENGTH, 1e-3),
        ("3.141592653589793rad", units.ANGLE, 180),
        ("36m3/h", units.FLOW_RATE, 0.01),
        ("36 m³/h", units.FLOW_RATE, 0.01),
        ("10L/s", units.FLOW_RATE, 0.01),
        ("60gpm", units.FLOW_RATE, 3.785411784e-3),
        ("60bbl/min", units.FLOW_RATE, 42 * 3.785411784e-3),
        *[
            (text, units.FLOW_RATE, 42e3 * 3.785411784e-3 / 86400)
            for text in ("1000bbls/day", "1kbbl/d", "1000barrel/d", "1000 barrels/day", "1000BBL/d")
        ],
        ("1Mgal/s", units.FLOW_RATE, 3785.411784),
        ("60mL/min", units.FLOW_RATE, 1e-6),
        ("1ML/s", units.FLOW_RATE, 1e3),
        ("2MPa", units.PRESSURE, 2e6),
        ("1grain/L", units.DENSITY, 0.06479891),
        ("1t/m3", units.DENSITY, 1e3),
        ("72pt", units.LENGTH, 0.0254),
        ("6pc", units.LENGTH, 0.0254),
        ("1cP", units.VISCOSITY, 1e-3),
        ("2mPa.s", units.VISCOSITY, 2e-3),
        ("2 Pa-s", units.VISCOSITY, 2),
        ("2kg/(m*s)", units.VISCOSITY, 2),
        ("2kg/m.s", units.VISCOSITY, 2),
        ("1lb/ft^3", units.DENSITY, 0.45359237 / 0.3048**3),
        ("1mmH2O", units.PRESSURE, 9.80665),
        ("8-1/2in", units.LENGTH, 0.2159),
        ('8 1/2"', units.LENGTH, 0.2159),
        *[(f"1{name}", units.PRESSURE, 249.08891) for name in ("inwg", " in. w.g.", "inWC")],
        ("1PSI", units.PRESSURE, 0.45359237 * 9.80665 / 0.0254**2),
        *[(text, units.PRESSURE, 1e3) for text in ("1kpa", "1KPA", "10mBar", "1e6mPa", "1000pa")],
        ("5'6\"", units.LENGTH, 66 * 0.0254),
        *[(text, units.FRACTION, 0.005) for text in ("1:200", "5mm/m", "5‰", "0.06 in/ft")],
        ("0.0864MGD", units.FLOW_RATE, 3.785411784e-3),
        ("60fpm", units.VELOCITY, 0.3048),
        *[(f"1{name}", units.VISCOSITY, 1e-3) for name in ("mPas", "cps", "CP")],
        ("1cst", units.KINEMATIC, 1e-6),
        ("1W/mK", units.CONDUCTIVITY, 1),
        ("1kJ/kg.degC", units.HEAT_CAPACITY, 1e3),
        ("20degC", units.TEMPERATURE, 293.15),
        ("68F", units.TEMPERATURE, 293.15),
    ],
)
def test_typed_quantities(text, kind, value):
    assert units.quantity("x", text, kind) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["5kg", "5 furlongz", "mm", "", "nan", "1e999", "1,5mm", "1/0", "2m**9**9**9", "1 2mm"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(DuctError, match="not a length"):
        units.quantity("width", text, units.LENGTH)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *[(text, units.DENSITY) for text in ("1gr/cm3", "1grs/L", "1ton/m3", "1mt/m3")],
        *[
            (f"1{name}/d", units.FLOW_RATE)
            for name in ("Mbbl", "mbbl", "mgal", "nm3", "Mm3", "am3")
        ],
        *[(text, units.PRESSURE) for text in ("1mpa", "1MPA", "1Mpa")],
        ("1Mbar", units.PRESSURE),
        ("1mpsi", units.PRESSURE),
        ("1Mm", units.LENGTH),
        ("1c", units.VELOCITY),
    ],
)
def test_a_unit_with_two_meanings_is_refused(text, kind):
    with pytest.raises(DuctError, match=r"' may "):
        units.quantity("x", text, kind)


def test_only_right_digits_are_printed():
    assert digits.bounded(56.90829, 56.90832) == "56.9083"
    assert digits.bounded(63.99999, 64.00001) == "64.0000"
    assert digits.bounded(64.4, 65.6) == "~65"
    assert digits.outward(1.234567, 1.234789) == ("1.23456", "1.23479")
    assert digits.estimated(123.456, 1e-3) == "123"
    assert digits.significant(1234.5, 2) == "1.2e+03"
    assert digits.estimated(23.98, 0.03) == "~24"


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("0.347 Btu/hr ft deg F", units.CONDUCTIVITY, 0.347 * 1.730735),
        ("0.347 Btu/h-ft-°R", units.CONDUCTIVITY, 0.347 * 1.730735),
        ("0.6 W/m/degrees Celsius", units.CONDUCTIVITY, 0.6),
        ("0.6 W/mdegC", units.CONDUCTIVITY, 0.6),
        ("4.18 kJ/kg deg C", units.HEAT_CAPACITY, 4180),
        ("4.18 J/g ° K", units.HEAT_CAPACITY, 4180),
        ("60 degree celsius", units.TEMPERATURE, 333.15),
        ("140 deg. F", units.TEMPERATURE, 333.15),
        ("60℃", units.TEMPERATURE, 333.15),
    ],
)
def test_a_degree_beside_a_scale_is_a_temperature(text, kind, value):
    assert units.quantity("it", text, kind) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("0.6 W/m/K/deg", units.CONDUCTIVITY),
        ("3 m deg", units.LENGTH),
        ("1 L*rpm", units.FLOW_RATE),
    ],
)
def test_an_angle_is_refused_in_a_quantity_that_has_none(text, kind):
    from pint import Quantity

    with pytest.raises(DuctError, match=kind.noun):
        units.quantity("it", text, kind)
    with pytest.raises(DuctError, match=kind.noun):
        finite("it", Quantity(text), kind)


def test_a_temperature_may_be_typed_as_three_words(run):
    words = "pipe circle diameter=1 --length 999 --velocity 1 --fluid water --json --temperature"
    assert run(f"{words} 60 deg C").stdout == run(f"{words} 333.15").stdout != ""
