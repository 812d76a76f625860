"""Parse XML, and stop as soon as it has too many elements."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ductfem.base.errors import DuctError
from ductfem.geometry.limits import check_count


class _CountingBuilder(ElementTree.TreeBuilder):
    count = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self.count += 1
        check_count(self.count, "elements")
        return super().start(tag, attributes)


def parse_xml(text: str, kind: str) -> Element:
    try:
        return ElementTree.XML(text.lstrip(), ElementTree.XMLParser(target=_CountingBuilder()))
    except ElementTree.ParseError as error:
        raise DuctError(f"The file is cut off or not {kind} ({error}). Export it again.") from None


def local_name(name: str) -> str:
    """Return the name of a tag or an attribute without its namespace."""
    return name.rpartition("}")[2]
