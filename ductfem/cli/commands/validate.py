"""`ductfem validate`."""

from pathlib import Path

from ductfem.cli.bars import progress
from ductfem.cli.command import Command
from ductfem.cli.inputs import Inputs, switch, text
from ductfem.output.answer import Answer
from ductfem.output.files.atomic import writing
from ductfem.output.pages.document import Table, plain_text


def validate(given: Inputs) -> Answer:
    """Check the solver against closed forms, tables and other programs.

    It writes a report, index.html, and its numbers, results.json. The exit status is 1 if any check
    fails.
    """
    from ductfem.output.pages import validation as report
    from ductfem.validate.suite import Results, steps

    folder, work = Path(given["out"]).expanduser(), steps()
    with writing(folder):
        report.check_report_folder(folder, given["markdown"])
        folder.mkdir(parents=True, exist_ok=True)
    results = Results.of(step() for step in progress(work, len(work), "Validating"))
    page = report.save_validation(results, folder, given["markdown"])
    summary = plain_text([Table((), "lll", report.summary_rows(results))])
    hints = [summary, f"{report.verdict(results)}\nSee {page}"]
    return Answer(hints=hints, exit_status=0 if results.passed else 1)


COMMAND = Command(
    validate,
    [
        text(
            "--out",
            "DIR",
            "The folder for the report.",
            default="validation-report",
            show_default=True,
        ),
        switch("--markdown", "Also write the report as README.md with pictures, for a git host."),
    ],
)
