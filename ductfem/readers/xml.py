"""XML as a tree, with a limit on its elements that holds while it is parsed."""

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


def parsed(text: str, kind: str) -> Element:
    parser, text = ElementTree.XMLParser(target=_CountingBuilder()), text.lstrip()
    try:
        parser.feed(text)
        root: Element = parser.close()
    except ElementTree.ParseError as error:
        raise DuctError(f"It is cut off or is not {kind} ({error}). Export it again.") from None
    return root


def local(name: str) -> str:
    """A tag or an attribute's name without its namespace."""
    return name.rpartition("}")[2]
