"""The options of sweeps and searches, which every command that can be swept has."""

import click

from ductfem.cli.inputs import Group, text

COLUMNS = text("--columns", "KEY,...", "Compute only these results in a sweep. This is faster.")
CHART = text("--chart", "KEY", "The result that a sweep's picture shows.")
WORKERS = (
    text("--jobs", "N", "How many processes a sweep uses.", type=click.IntRange(1, 256), default=1),
    text("--scheduler", "ADDRESS", "Send a sweep's cases to the Dask cluster at this address."),
)
VARYING = Group(
    "Sweeps and searches (any number may be a list, 1,2,5, or a range, 1:10:4)",
    (
        text("--find", "NAME", "Vary this input, from its typed value, until --target is met."),
        text("--target", "KEY=VALUE", "The result to reach, such as D_h=2mm."),
        text("--least", "KEY", "Find where in the typed ranges this result is least."),
        text("--most", "KEY", "Find where in the typed ranges this result is greatest."),
        COLUMNS,
        CHART,
        *WORKERS,
    ),
)
