"""The line that compares a flow with finite differences, on the screen and in a report."""

import math

from ductfem.output.pages.document import Table
from ductfem.validate.comparison import CrossCheck


def cross_check_table(check: CrossCheck) -> Table:
    value, about = "none", f"finite differences failed, because {check.note}"
    if check.fRe is not None and check.error is not None:
        spread = check.fRe * check.error
        value = f"{check.fRe:.{max(0, 1 - math.floor(math.log10(spread)))}f}"
        order = f"order {check.order:.2f}" if check.order else "no steady order"
        verdict = "agrees" if check.agrees else "DISAGREES"
        about = (
            f"fRe by finite differences of {order}; {verdict} within their error of {spread:.2g}"
        )
    return Table((), "lrl", [("cross_check", value, about)])
