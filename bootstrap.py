"""Set ublim up in .venv beside this file, then run it.

python3 bootstrap.py solve examples/layered_slope.toml    # any ublim command
python3 bootstrap.py test                                 # the tests; further arguments go to pytest
python3 bootstrap.py lint                                 # ruff, mypy, the direction of imports, the editor's page
"""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def succeeds(*command: object) -> bool:
    try:
        return subprocess.run([str(part) for part in command], capture_output=True).returncode == 0
    except OSError:
        return False


def run_as_root(commands: list[str]) -> bool:
    """Run commands if that needs no password."""
    if os.name == "nt" or not shutil.which(commands[0].split()[0]):
        return False
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    print(f"Trying: {' && '.join(commands)}", file=sys.stderr)
    # A failed update of the package lists need not stop the install.
    return [succeeds(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *each.split()) for each in commands][-1]


def make_environment() -> None:
    create = (sys.executable, "-m", "venv", ENVIRONMENT)
    if succeeds(PYTHON, "-m", "pip", "--version") or succeeds(*create):
        return
    # Debian and Ubuntu ship venv apart from Python.
    install = "apt-get install -y python{}.{}-venv".format(*sys.version_info)
    if not (run_as_root(["apt-get update", install]) and succeeds(*create)):
        sys.exit(f"Could not make a virtual environment in {ENVIRONMENT}. On Debian or Ubuntu: sudo {install}")


def install(extra: str) -> None:
    stamp = ENVIRONMENT / f"installed-{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing ublim into {ENVIRONMENT}; the first time takes a minute or two.", file=sys.stderr)
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".[{extra}]"]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("pip could not install ublim; its messages are above.")
    stamp.write_text(wanted)


def provide_gmsh_libraries() -> None:
    if succeeds(PYTHON, "-c", "import gmsh"):
        return
    libraries = runpy.run_path(str(ROOT / "ublim/meshing/system_libraries.py"))
    if not (run_as_root(libraries["install_commands"]()) and succeeds(PYTHON, "-c", "import gmsh")):
        sys.exit(libraries["advice"]())


def lint_page() -> int:
    if (npm := shutil.which("npm")) is None:
        sys.exit("The editor's page is checked with Node.js 18 or later, and npm was not found.")
    install = [npm, "install", "--no-package-lock", "--no-audit", "--no-fund", "--silent"]
    return subprocess.run(install, cwd=ROOT).returncode or subprocess.run([npm, "run", "lint"], cwd=ROOT).returncode


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("ublim needs Python 3.11 or later.")
    task = arguments[0] if arguments else ""
    make_environment()
    install({"test": "test", "lint": "dev"}.get(task, "site"))
    provide_gmsh_libraries()
    if task == "test":
        # Two tests at a time fill two cores, so further threads and workers would only compete with them.
        alone = os.environ | {"OPENBLAS_NUM_THREADS": "1", "LOKY_MAX_CPU_COUNT": "1"}
        command = [PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]]
        return subprocess.run(command, cwd=ROOT, env=alone).returncode
    if task == "lint":
        checks = ("ruff check .", "ruff format --check .", "mypy --strict ublim", "lint-imports")
        commands = ([PYTHON.parent / tool, *options] for tool, *options in map(str.split, checks))
        return max(*(subprocess.run(command, cwd=ROOT).returncode for command in commands), lint_page())
    command = subprocess.Popen([PYTHON, "-m", "ublim", *(arguments or ["--help"])])
    while True:
        try:
            return command.wait()
        except KeyboardInterrupt:
            continue  # ublim got the same Ctrl-C, and is saving its best answer


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
