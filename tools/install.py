"""Install fomlab into .venv: `python tools/install.py [EXTRAS]`, such as `dev,bench`.

uv does the work, since it is several times as fast as pip. Wherever uv fails, pip takes over.
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# uv does not read pip's settings, and must not go around a mirror or a pinned version.
PASSED_ON = {
    "index-url": "UV_INDEX_URL",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "cert": "SSL_CERT_FILE",
    "constraint": "UV_CONSTRAINT",
}
# pip spends most of its time compiling every module. We compile the server's and the kernel's.
FIRST_USED = [
    "import jupyterlab.labapp, ipykernel.kernelapp, ipywidgets",
    "import fomlab.display.canvas",
]


def succeeds(*arguments: str, **variables: str) -> bool:
    """Run a module in .venv. The user's own environment variables win over `variables`."""
    command = [str(PYTHON), "-m", *arguments]
    finished = subprocess.run(command, cwd=ROOT, env={**variables, **os.environ})
    return finished.returncode == 0


def make_environment() -> None:
    """Make .venv, unless it exists and has pip."""
    if PYTHON.exists() and any(PYTHON.parent.glob("pip*")):
        return
    print("Making a Python environment in .venv", flush=True)
    venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")


def pip_settings_for_uv() -> dict[str, str]:
    """pip's settings, as the environment variables that uv reads."""
    listing = subprocess.check_output([PYTHON, "-m", "pip", "config", "list"], text=True)
    settings = {}
    for section in "global", "install", ":env:":  # each overrides the one before
        settings.update(re.findall(rf"^{section}\.([\w-]+)='(.*)'", listing, re.M))
    return {variable: settings[key] for key, variable in PASSED_ON.items() if key in settings}


def compile_first_used() -> bool:
    """Import the server's modules and the kernel's at once. Return whether that worked."""
    print("Compiling what a lesson needs", flush=True)
    # With -E, Python keeps what it compiles even where PYTHONDONTWRITEBYTECODE is set.
    jobs = [subprocess.Popen([PYTHON, "-E", "-c", code]) for code in FIRST_USED]
    statuses = [job.wait() for job in jobs]
    return all(status == 0 for status in statuses)


def install(extras: str) -> bool:
    """Install fomlab with these extras, such as "dev,bench". Return whether that worked."""
    make_environment()
    print("Installing fomlab and what it needs", flush=True)
    pip_arguments = ["install", "--editable", f".[{extras}]" if extras else "."]
    uv_arguments = ["pip", *pip_arguments]
    if extras:
        uv_arguments.append("--compile-bytecode")  # the tests start many processes
    settings = pip_settings_for_uv()
    has_uv = succeeds("pip", "install", "--quiet", "--disable-pip-version-check", "uv")
    if has_uv and succeeds("uv", *uv_arguments, **settings):
        return compile_first_used()
    return succeeds("pip", *pip_arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("fomlab needs Python 3.11 or later: try make PYTHON=python3.11")
    installed = install(extras="".join(sys.argv[1:]))
    sys.exit(0 if installed else 1)
