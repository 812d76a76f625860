import io
import sys
import threading

import pytest

from ductfem import shapes, solve
from ductfem.base import progress
from ductfem.laminar import poiseuille


class Terminal(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty, self.has_step = lambda: is_terminal, threading.Event()

    def write(self, text):
        if "triangles" in text:
            self.has_step.set()
        return super().write(text)


def written_by_a_slow_solve(monkeypatch, *, on_terminal, wait):
    stream, enclose = Terminal(on_terminal), poiseuille.enclose

    def slowly(*arguments, **options):
        stream.has_step.wait(wait)
        return enclose(*arguments, **options)

    monkeypatch.setattr(poiseuille, "enclose", slowly)
    monkeypatch.setattr(sys, "stderr", stream)
    assert solve(shapes.circle(1)).fRe == pytest.approx(64)
    return stream.getvalue()


def test_a_long_solve_shows_a_line_and_erases_it(monkeypatch):
    monkeypatch.setattr(progress, "SILENT_SECONDS", 0)
    *_, last, blank, rest = written_by_a_slow_solve(monkeypatch, on_terminal=True, wait=60).split(
        "\r"
    )
    assert last.startswith("Solving, ")
    assert "triangles of degree 6" in last
    assert (blank, rest) == (" " * len(last.rstrip()), "")


def test_a_short_solve_shows_nothing(monkeypatch):
    monkeypatch.setattr(progress, "SILENT_SECONDS", 600)
    assert written_by_a_slow_solve(monkeypatch, on_terminal=True, wait=0) == ""


def test_a_log_file_gets_nothing(monkeypatch):
    monkeypatch.setattr(progress, "SILENT_SECONDS", 0)
    assert written_by_a_slow_solve(monkeypatch, on_terminal=False, wait=0.3) == ""


def test_a_caller_with_its_own_bar_gets_nothing(monkeypatch):
    monkeypatch.setattr(progress, "SILENT_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", Terminal(True))
    with progress.shown(None):
        assert written_by_a_slow_solve(monkeypatch, on_terminal=True, wait=0.3) == ""
