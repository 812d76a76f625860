"""Build wheels for Linux, Windows and macOS in dist/, on any one machine.

python core/wheels.py [PLATFORM ...]
"""

import os
import subprocess
import sys

from build import PLATFORMS, SOURCES

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PLATFORMS):
        sys.exit(f"There is no platform {unknown.pop()}. Choose from {', '.join(PLATFORMS)}.")
    for tag in sys.argv[1:] or PLATFORMS:
        command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", "dist", "."]
        environment = os.environ | {"DUCTFEM_PLATFORM": tag}
        subprocess.run(command, cwd=SOURCES.parent, env=environment, check=True)
