"""Pickles are stored data. Each holds a version and plain values, and never a private class."""

from typing import Any

from ductfem.base.errors import DuctError
from ductfem.base.frozen import field_values, initialise

State = dict[str, Any]

FIRST_RELEASE, VERSION = 0, 3


def versioned(**values: Any) -> State:
    return {"version": VERSION, **values}


def version_of(state: State) -> int:
    """Return the version of a pickle's state, and refuse one that is too new."""
    version: int = state.get("version", FIRST_RELEASE)
    if version > VERSION:
        raise DuctError(
            f"This pickle has version {version}, so it was written by a later release. This "
            f"release reads versions up to {VERSION}. Upgrade ductfem."
        )
    return version


class StoredByFields:
    """A base for a dataclass whose pickle holds its fields, and nothing that it has cached."""

    def __getstate__(self) -> State:
        return versioned(**field_values(self))

    def __setstate__(self, state: State) -> None:
        version_of(state)
        initialise(self, **{name: value for name, value in state.items() if name != "version"})
