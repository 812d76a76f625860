import json
from dataclasses import replace
from html.parser import HTMLParser

from ductfem import read, solve
from ductfem.laminar import poiseuille


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.links = [], "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_sections_report_is_self_contained_and_keeps_text_as_text(write, tmp_path):
    name = "<b>&amp; $x^$.csv"
    solve(read(write(name, "x [mm],y [mm]\n0,0\n1,0\n1,1\n0,1\n"))).save(tmp_path / "a.html")
    page = Page(tmp_path / "a.html")
    assert f"Laminar flow: {name}" in page.text
    assert "1 x 1 mm" in page.text
    assert "b" not in page.tags
    assert "fRe = 56.908" in page.text
    assert "%, agree." in page.text
    assert [link[:15] for link in page.links] == ["data:image/png;"] * 4


def test_the_validation_passes(run, tmp_path):
    result = run("validate --out report --markdown")
    page = Page(tmp_path / "report/index.html")
    assert (result.exit_code, result.stderr) == (0, "")
    assert json.loads((tmp_path / "report/results.json").read_text())["passed"] is True
    assert "PASSED" in page.text
    assert "50.80 for 49.897" in page.text
    assert "CC BY 4.0" in page.text
    assert all(link.startswith("data:") for link in page.links)
    markdown = (tmp_path / "report/README.md").read_text(encoding="utf-8")
    pictures = list((tmp_path / "report").glob("*.png"))
    assert sum(f"({picture.name})" in markdown for picture in pictures) == len(page.links) > 4


def test_a_spoilt_solver_fails_the_validation(run, tmp_path, monkeypatch):
    def spoilt(*arguments, **options):
        bounds = enclose(*arguments, **options)
        return replace(bounds, lower=bounds.lower * 1.0001, upper=bounds.upper * 1.0001)

    enclose = poiseuille.enclose
    monkeypatch.setattr(poiseuille, "enclose", spoilt)
    result = run("validate --out report")
    parts = json.loads((tmp_path / "report/results.json").read_text())["parts"]
    assert result.exit_code == 1
    assert "FAILED" in Page(tmp_path / "report/index.html").text
    assert not any(parts[key]["passed"] for key in ("closed_forms", "ngsolve", "differences"))
