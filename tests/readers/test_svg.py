import math

import pytest

from ductfem import DuctError, DuctWarning, read
from ductfem.geometry.section import geometry_of

PI = math.pi
PAGE = 'width="100mm" height="50mm" viewBox="0 0 100 50"'


@pytest.fixture
def load(write):
    def made_and_read(body, page=PAGE, **options):
        text = f'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>'
        return read(write("part.svg", text), **options)

    return made_and_read


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<rect width="8" height="4" rx="1"/>', 28 + PI),
        ('<rect width="8" height="4" rx="9" ry="9"/>', 8 * PI),
        ('<rect width="10%" height="10%"/>', 50),
        ('<ellipse rx="3" ry="2"/><circle r="1"/>', 5 * PI),
        ('<polygon points="0,0 4,0 0-3"/>', 6),
        ('<polyline points="0 0 4 0 4 3"/><line x2="4" y2="3"/>', 6),
        ('<g transform="scale(-2,1) skewX(30)"><path d="M0 0A1 1 0 0 1 2 0Z"/></g>', PI),
        ('<path d="M0 0A.70710678 .70710678 0 0 1 1 1Z"/>', PI / 4),
        ('<defs><circle id="a" r="1"/></defs><use href="#a"/><use href="#a" x="5"/>', 2 * PI),
        ('<svg width="4" height="4" viewBox="-1 -1 2 2"><circle r="1"/></svg>', 4 * PI),
        (
            '<circle r="2"/><circle r="1" cx="8" transform="scale(-1)" transform-origin="4 0"/>',
            3 * PI,
        ),
        ('<switch><circle r="2"/><circle r="1"/></switch><circle r="1" opacity="0.0"/>', 4 * PI),
        ('<rect width="100" height="50"/><circle cx="9" cy="9" r="1" fill="#fff"/>', 5000 - PI),
        ('<style>.a{display:none}</style><circle class="a" r="2"/><circle r="1"/>', PI),
        ('<g style="display: none"><circle r="2"/></g><circle r="1"/><text>A</text>', PI),
    ],
)
def test_areas_in_exact_millimetres(load, body, area):
    assert load(body).area * 1e6 == pytest.approx(area, rel=1e-12)


def test_transforms_nest_and_y_points_down(load):
    body = '<g transform="translate(10 20)"><rect transform="rotate(90)" width="4" height="2"/></g>'
    assert load(body).bounds == pytest.approx((0.008, -0.024, 0.010, -0.020))


@pytest.mark.parametrize(
    ("page", "unit", "diameter"),
    [
        ('width="2in" height="2in" viewBox="0 0 4 4"', None, 0.0254),
        ('width="2in" height="9in" viewBox="0 0 4 4"', "cm", 0.01),
        ('width="10mm" height="10mm"', None, 0.0254 / 48),
        ('width="400px" height="400px" viewBox="0 0 4 4"', "mm", 0.002),
    ],
)
def test_the_size_of_the_page(load, page, unit, diameter):
    assert load('<circle r="1"/>', page, unit=unit).D_h == pytest.approx(diameter, rel=1e-13)


@pytest.mark.parametrize(
    "paper",
    [
        '<rect width="100%" height="100%" fill="#fff"/>',
        '<path d="M0 0H100V50H0Z" style="fill:#f5f5f5"/>',
    ],
)
def test_a_background_is_no_wall(load, paper):
    with pytest.warns(DuctWarning, match="background"):
        assert load(paper + '<circle cx="9" cy="9" r="1"/>').D_h == pytest.approx(0.002)


def test_pixels_are_no_unit(load):
    assert not geometry_of(load('<circle r="1"/>', 'width="40" height="40"')).in_metres


def test_groups_are_layers(load):
    body = """<g id="bed"><path d="M0 0V2H4V0"/></g>
        <g id="free_x5F_surface_1_"><path d="M0 0H4"/></g>
        <g id="logo"><circle cx="9" r="1"/></g>"""
    assert load(body, layer="bed").perimeter == pytest.approx(0.008)


@pytest.mark.parametrize(
    ("style", "doubt"),
    [
        ("clip-path:url(#a)", "Clipping"),
        ("stroke-dasharray:2", "Dashed"),
        ("fill-opacity:0", "no fill"),
    ],
)
def test_doubtful_walls_are_warned_of(load, style, doubt):
    with pytest.warns(DuctWarning, match=doubt):
        load(f'<circle r="2"/><circle r="1" style="{style}"/>')


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<circle r="1" transform="scale(2"/>', "transform"),
        ('<circle id="rod" r="2em"/>', "<circle id='rod'>: its r is '2em'"),
        ('<path d="M0 0H1V1L0"/>', "character"),
        ('<polygon points="0 0 1 0 1"/>', "odd count"),
        ('<g id="a"><use href="#a"/></g>', "in a cycle"),
        ('<use href="other.svg#a"/>', "not in the file"),
        ("<circle", "cut off.*line 2"),
        ("<text>A</text>", "no lines or curves"),
    ],
)
def test_bad_drawings_are_refused(load, body, cause):
    with pytest.raises(DuctError, match=cause):
        load(body)


def test_a_tree_of_copies_is_refused_before_it_is_expanded(load):
    uses = "".join(f'<g id="g{k + 1}">' + f'<use href="#g{k}"/>' * 9 + "</g>" for k in range(12))
    with pytest.raises(DuctError, match="more than"):
        load(f'<circle id="g0" r="1"/>{uses}')


@pytest.mark.parametrize(
    ("sheet", "own", "hidden"),
    [
        ("g > .a.b{display:none}", "", True),
        ("svg circle[r='1']{DISPLAY: None}", "", True),
        ("#c{display:inline} .a{display:none}", "", False),
        (".a{display:none !important}", "display:inline", True),
        (".a{display:none}", "/* on */ display:inline", False),
        ("g{visibility:hidden}", "visibility:inherit", True),
        ("g{visibility:hidden} circle:last-child{visibility:visible}", "", False),
        ("@font-face{font-display:swap} .z{display:none}", "", False),
    ],
)
def test_the_cascade_decides_what_shows(load, sheet, own, hidden):
    rod = f'<g><circle id="c" class="b a" r="1" style="{own}"/></g>'
    assert load(f'<style>{sheet}</style><circle r="2"/>{rod}').holes == (not hidden)


@pytest.mark.parametrize(
    ("body", "doubt"),
    [
        ('<style>@media print{circle{display:none}}</style><circle r="1"/>', "style sheet"),
        ('<style>@import "a.css";</style><circle r="1"/>', "style sheet"),
        ('<circle r="2"/><layer><circle r="1"/></layer>', "<layer> that holds shapes"),
        ('<path d="M0 0H9V9H0ZM1 1H2V2H1Z"/>', "fill rule"),
        ('<path d="M0 0A1 1 0 0 1 1.99999 0Z"/>', "half circle"),
        ('<symbol id="s"><circle r="1"/></symbol><use href="#s"/>', "clips"),
        (
            '<g transform="rotate(9)"><svg width="4" height="4"><circle cx="3" r="2"/></svg></g>',
            "clips",
        ),
    ],
)
def test_what_looks_different_on_screen_is_warned_of(load, body, doubt):
    with pytest.warns(DuctWarning, match=doubt):
        load(body)


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<path d="M0 0H9V9H0ZM1 1V2H2V1Z"/>', 80),
        ('<g fill-rule="evenodd"><path d="M0 0H9V9H0ZM1 1H2V2H1Z"/></g>', 80),
        ('<path fill="none" stroke="red" d="M0 0H9V9H0ZM1 1H2V2H1Z"/>', 80),
        ('<svg width="4" height="4" overflow="visible"><circle r="1"/></svg>', PI),
        (
            '<symbol id="s"><rect width="50%" height="2"/></symbol><use href="#s" width="8"/>',
            8,
        ),
        (
            '<svg width="50%"><svg width="10%"><rect width="100%" height="1"/></svg></svg>',
            5,
        ),
    ],
)
def test_what_looks_the_same_is_not(load, body, area):
    assert load(body).area * 1e6 == pytest.approx(area, rel=1e-12)


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<polyline points="0,0 4,0 4,3"/>', 6),
        (
            '<path fill-rule="evenodd" d="M0 0H9V9H0M1 1H2V2H1"/><circle cx="5" cy="5" r="1"/>',
            80 - PI,
        ),
        ('<path d="M0 0A1 1 0 0 1 2 0"/><path d="M5 0H6V1"/><path d="M6 1H5V0"/>', 1 + PI / 2),
    ],
)
def test_a_fill_closes_a_path_that_nothing_else_closes(load, body, area):
    with pytest.warns(DuctWarning, match="as their fill does"):
        assert load(body).area * 1e6 == pytest.approx(area, rel=1e-12)


@pytest.mark.parametrize(
    "body", ['<path fill="none" d="M0 0H4V3"/>', '<path d="M0 0H4V3"/><path d="M3.99 3H0V.01"/>']
)
def test_no_fill_or_a_near_miss_stays_open(load, body):
    with pytest.raises(DuctError, match="is open"):
        load(body)


@pytest.mark.parametrize("page", ['width="2rem" height="50vh"', 'width="auto" height="3ex"'])
def test_a_page_of_relative_size_has_no_unit(load, page):
    assert load('<circle r="1"/>', f'{page} viewBox="0 0 9 9"').D_h == pytest.approx(2)
