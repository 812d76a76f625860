"""A report for a reviewer, as one HTML page. It has all that the screen shows, and more."""

from pathlib import Path

from ductfem.geometry.section import geometry_of
from ductfem.output.answer import Answer
from ductfem.output.files.atomic import save_text
from ductfem.output.formats.registry import Format
from ductfem.output.pages.document import Block, Heading, html


def _write(answer: Answer, target: Path) -> None:
    from ductfem.validate.suite import provenance

    main, source = answer.main, answer.source
    repairs = [text for text in source.repairs if not any(text in w for w in answer.warnings)]
    blocks: list[Block] = []
    if verdict := main.verdict():
        blocks.append(verdict._replace(good=verdict.good and not answer.warnings))
    blocks += [f"Warning: {text}" for text in (*repairs, *answer.warnings)]
    if heading := answer.heading():
        blocks += [Heading("What was given"), *heading]
    if main.section and not geometry_of(main.section).in_metres:
        blocks.append("The file names no unit, so lengths are in its own numbers.")
    blocks += [Heading("Results"), *answer.blocks(in_full=True)]
    blocks += [block for view in answer.views for block in view.appendix()]
    blocks += main.evidence()
    blocks += [Heading("Versions"), f"{provenance()} 'ductfem validate' checks the solver itself."]
    save_text(html(f"{main.title}: {source.name}" if source.name else main.title, blocks), target)


FORMAT = Format((".html",), "a report", "blocks", _write)
