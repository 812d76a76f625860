"""The docstrings of the public names are complete, and docs/reference/ follows them."""

import dataclasses
import inspect
import re

import pytest
import write_reference as reference

ITEMS = dict(reference.public_names())
ITEMS |= {
    f"{name}.{short}": member
    for name, item in ITEMS.items()
    if inspect.isclass(item)
    for short, member in reference.members(item)
}


def documented(sections, *titles):
    entries = (entry for title in titles for entry in reference.entries(sections.get(title, "")))
    return {name.strip("* ") for names, _, about in entries if about for name in names.split(",")}


@pytest.mark.parametrize("name", ITEMS)
def test_a_public_docstring_is_complete(name):
    item, sections = ITEMS[name], reference.sections(ITEMS[name])
    assert re.match(r"[A-Z].* .*\.$", sections[""], re.MULTILINE)
    if not callable(item):
        return
    assert ">>>" in sections.get("Examples", "")
    if inspect.isclass(item):
        fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
        names = {field.name for field in fields} | set(getattr(item, "_fields", ()))
    else:
        names = set(inspect.signature(item).parameters) - {"self"}
        returns_nothing = inspect.signature(item).return_annotation in (None, "None")
        assert returns_nothing or documented(sections, "Returns", "Yields")
    public = {name for name in names if name[0] != "_"}
    assert public - documented(sections, "Parameters", "Attributes") == set()


def test_the_reference_is_not_stale():
    saved = {page.name: page.read_text(encoding="utf-8") for page in reference.FOLDER.glob("*.md")}
    fresh = reference.pages()
    stale = [name for name in saved.keys() | fresh if saved.get(name) != fresh.get(name)]
    assert stale == [], "Run: python docs/write_reference.py"
