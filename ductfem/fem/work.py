"""The work limit, which keeps a solve within an ordinary computer's memory."""

import math
import os

from ductfem.base.errors import DuctError

_VARIABLE = "DUCTFEM_WORK_LIMIT"
# One pass may use this many triangles × degree². All passes together may use three times as many.
USUAL_WORK = 4_000_000
HOW_TO_RAISE = f"set the environment variable {_VARIABLE}=4 for four times the usual work"


def work_limit(share: float = 1) -> int:
    text = os.environ.get(_VARIABLE) or "1"
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not 0 < factor <= 1000:
        raise DuctError(f"{_VARIABLE} is {text!r}. Give a factor above 0 and at most 1000.")
    return math.ceil(share * factor * USUAL_WORK)
