"""The record, on each layer of a saved outline, of what its curves are and what they are named.

A layer's own name cannot say this: it is only one name, it may not hold every character, and some
names have a meaning.
"""

from typing import NamedTuple
from urllib.parse import quote, unquote

# A DXF layer holds the record as extended data of this application, and an SVG group as an
# attribute. An SVG page has no unit such as µm, so a second attribute names the section's own.
DXF_APPLICATION, SVG_ROLE, SVG_UNIT = "DUCTFEM", "data-ductfem", "data-ductfem-unit"
WALL, FREE, FIN = "wall", "free", "fin"


class Role(NamedTuple):
    kind: str  # WALL, FREE or FIN
    names: tuple[str, ...]

    def record(self, layer: str) -> str:
        """Return the role as text that needs no escaping in either format."""
        words = (self.kind, layer, *self.names)
        return ",".join(quote(word, safe="", errors="surrogatepass") for word in words)


def recorded_role(record: str, layer: str) -> Role | None:
    """Return the role in a record. It no longer counts if the user has renamed the layer."""
    try:
        kind, saved_as, *names = (unquote(w, errors="surrogatepass") for w in record.split(","))
    except ValueError:
        return None
    return Role(kind, tuple(names)) if kind in (WALL, FREE, FIN) and saved_as == layer else None
