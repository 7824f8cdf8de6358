"""`fomlab lab`: give the learner their own copy of the lessons, and open it."""

import os
import sys
import sysconfig

from fomlab.course.copies import EARLIER, copy_lessons, outdated, update
from fomlab.support.paths import user_path

FIRST_LESSON = "00_start_here.ipynb"
FLAGS = "--copy-only", "--no-solutions", "--update"


def lab(arguments: list[str]) -> int:
    """Copy the missing lessons, and open the first in JupyterLab."""
    copy_only, no_solutions, updating = (flag in arguments for flag in FLAGS)
    arguments = [argument for argument in arguments if argument not in FLAGS]
    named = bool(arguments) and not arguments[0].startswith("-")
    folder = user_path(arguments[0] if named else "fomlab-lessons").resolve()
    try:
        replaced = update(folder, not no_solutions) if updating else []
        copied, old = copy_lessons(folder, not no_solutions), outdated(folder)
    except OSError as error:
        cause = "it is a file, not a folder" if folder.is_file() else error.strerror
        print(f"fomlab: cannot put the lessons in {folder}: {cause}.", file=sys.stderr)
        return 2
    print(f"Your lessons are in {folder} ({len(copied)} newly copied).")
    if replaced:
        print(f"Updated {len(replaced)}. Your own copies are now in {folder / EARLIER}.")
    if old:
        print(
            f"Newer versions exist of {len(old)} of them. Run this command with --update to "
            f"get those; it keeps your copies, in the folder {EARLIER}."
        )
    sys.stdout.flush()

    if copy_only:
        return 0

    options = arguments[named:]
    if not any("default_url" in option for option in options):
        options.append(f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in options:
        options.append("--allow-root")
    if not any("root_dir" in option or "notebook-dir" in option for option in options):
        options.append(f"--ServerApp.root_dir={folder}")

    from jupyterlab.labapp import LabApp

    # Let JupyterLab's terminals find `fomlab`. A login shell would reset the PATH.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    if os.name == "posix":  # a default only: the learner's own settings win
        shell = {"shell_command": [os.environ.get("SHELL") or "sh"]}
        LabApp.serverapp_config = LabApp.serverapp_config | {"terminado_settings": shell}
    LabApp.launch_instance(options)
    return 0
