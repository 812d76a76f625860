"""CSS's transforms, on a rectangle from (10, 10) to (30, 20) on a page of 100 by 80."""

import pytest

from ductfem import DuctError, read

PAGE = '<svg xmlns="http://www.w3.org/2000/svg" width="100" height="80" viewBox="0 0 100 80">'
RECTANGLE = 'x="10" y="10" width="20" height="10"'


def box(write, body):
    """Return (left, top, right, bottom), with y down as in the file."""
    left, low, right, high = read(write("a.svg", f"{PAGE}{body}</svg>")).bounds
    return pytest.approx((left, -high, right, -low), abs=1e-9)


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("scale:2 1", (20, 10, 60, 20)),
        ("scale:200%", (20, 20, 60, 40)),
        ("scale:2 3 4", (20, 30, 60, 60)),
        ("scale:none;rotate:none;transform:none", (10, 10, 30, 20)),
        ("rotate:90deg", (-20, 10, -10, 30)),
        ("rotate:z 100grad", (-20, 10, -10, 30)),
        ("rotate:0 0 -1 0.25turn", (10, -30, 20, -10)),
        ("translate:5px", (15, 10, 35, 20)),
        ("translate:1in 10%", (106, 18, 126, 28)),
        ("transform:translateX(1px);scale:2 1;rotate:90deg;translate:100px", (80, 22, 90, 62)),
        ("transform:translateX(25.4mm) translateY(-3pt)", (106, 6, 126, 16)),
        ("transform:translate3d(1px, 2px, 3px) scaleX(2) scaleY(3)", (21, 32, 61, 62)),
        ("transform:skew(45deg)", (20, 10, 50, 20)),
        ("transform:skew(0, 0.125turn)", (10, 20, 30, 50)),
        ("transform:ROTATE(3.141592653589793rad)", (-30, -20, -10, -10)),
        ("scale:2;transform-origin:10px 10px", (10, 10, 50, 30)),
        ("scale:2;transform-origin:center", (-30, -20, 10, 0)),
        ("scale:2;transform-origin:bottom left", (20, -60, 60, -40)),
        ("scale:2;transform-origin:top", (-30, 20, 10, 40)),
        ("scale:2;transform-box:fill-box", (10, 10, 50, 30)),
        ("rotate:90deg;transform-box:fill-box;transform-origin:50% 50%", (15, 5, 25, 25)),
        ("translate:100%;transform-box:fill-box", (30, 10, 50, 20)),
    ],
)
def test_a_style_moves_the_shape(write, style, expected):
    assert box(write, f'<rect {RECTANGLE} style="{style}"/>') == expected


def test_a_sheet_and_a_group_count_but_an_attribute_named_scale_does_not(write):
    body = f'<style>g {{scale: 2 1}}</style><g><rect {RECTANGLE} scale="5"/></g>'
    assert box(write, body) == (20, 10, 60, 20)


@pytest.mark.parametrize(
    "style",
    [
        "rotate:x 30deg",
        "scale:var(--size)",
        "scale:2mm",
        "transform:rotateY(30deg)",
        "transform:translate(calc(1px + 2px))",
        "translate:2em",
        "scale:2;transform-origin:left right",
        "scale:2;transform-box:stroke-box",
    ],
)
def test_what_cannot_be_applied_is_refused(write, style):
    with pytest.raises(DuctError, match="In a <rect>: its"):
        box(write, f'<rect {RECTANGLE} style="{style}"/>')
