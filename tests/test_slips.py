"""The outside cases of a learner's slips: scripts that each end in an assertion."""

import runpy
import warnings
from contextlib import suppress


def test_every_script_passes(cases):
    scripts = sorted((cases / "slips").glob("*.py"))
    assert scripts
    for script in scripts:
        # A script ends early, with no status, where a refusal is the right answer.
        with warnings.catch_warnings(action="ignore"), suppress(SystemExit):
            runpy.run_path(str(script))
