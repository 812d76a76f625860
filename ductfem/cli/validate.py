"""`ductfem validate`."""

import sys
from pathlib import Path

import click

from ductfem.cli import common
from ductfem.writers.atomic import writing


@click.command("validate")
@click.option("--out", default="validation-report", metavar="DIR", help="The report's folder.")
@click.option("--markdown", is_flag=True, help="Write README.md and pictures, for a git host.")
def command(out: str, markdown: bool) -> None:
    """Check the solver against closed forms, tables and other programs.

    Writes index.html and results.json. The exit status is 1 if a check fails.
    """
    from ductfem.report.validation import (
        check_report_folder,
        save_validation,
        summary_rows,
        verdict,
    )
    from ductfem.validate.suite import Results, steps

    folder, work = Path(out).expanduser(), steps()
    with writing(folder):
        check_report_folder(folder, markdown)
        folder.mkdir(parents=True, exist_ok=True)
    results = Results.of(step() for step in common.progress(work, len(work), "Validating"))
    page = save_validation(results, folder, markdown)
    click.echo(f"{common.aligned(summary_rows(results))}\n\n{verdict(results)}\nSee {page}")
    sys.exit(0 if results.passed else 1)
