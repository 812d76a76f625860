"""Redraw the pictures that the manual shows, by running its commands: python docs/draw.py"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parent.parent
WIDTH = 1300

for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
    text = page.read_text(encoding="utf-8")
    for words, name in re.findall(r"^\$ .*ductfem (.*) --save (\w+\.png)$", text, re.MULTILINE):
        if f"pictures/{name}" in text:
            target = ROOT / "docs/pictures" / name
            command = [sys.executable, "-m", "ductfem", *shlex.split(words), "--save", target]
            subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
            image = Image.open(target).convert("RGB")
            image.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
            image.quantize(256, Image.Quantize.MAXCOVERAGE).save(target, optimize=True)
