"""Where the site's ingredients are."""

from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
MODULES = ROOT / "node_modules"
INTERFACE = ROOT / "tests/interface.txt"
