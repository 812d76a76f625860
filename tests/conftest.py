import pytest
from click.testing import CliRunner

from ductfem.cli import main


@pytest.fixture
def write(tmp_path):
    """Make a file from text or bytes."""

    def make(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return make


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in an empty folder. Text is split at spaces; further words are kept whole."""
    monkeypatch.chdir(tmp_path)

    def invoke(text, *words):
        return CliRunner().invoke(main, [*text.split(), *map(str, words)], catch_exceptions=False)

    return invoke
