"""Usage: install_missing.py INTERPRETER REQUIREMENT...

Creates the virtual environment of INTERPRETER and installs what it lacks, one process at a time.
"""
import sqlite3
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

LOCK_TIMEOUT_SECONDS = 3600


def is_installed(requirement):
    """Knows `name` and `name==version`. Any other form is left for pip to judge."""
    name, _, version = requirement.partition("==")
    try:
        installed = metadata.version(name)
    except metadata.PackageNotFoundError:
        return False
    return version in ("", installed.partition("+")[0])


def main(interpreter, *requirements):
    environment = Path(interpreter).parents[1]
    is_inside = Path(sys.prefix).resolve() == environment.resolve()
    if is_inside and all(map(is_installed, requirements)):
        return 0

    # SQLite gives a file lock on every system, and one that a killed process cannot leave behind.
    lock = sqlite3.connect(f"{environment}.lock", timeout=LOCK_TIMEOUT_SECONDS)
    lock.execute("BEGIN EXCLUSIVE")
    if not is_inside:
        venv.create(environment, with_pip=True)
    if not requirements:
        return 0
    pip = [interpreter, "-m", "pip", "--disable-pip-version-check"]
    # Compiling every module of PyTorch and MLflow takes minutes, and few of them are ever imported.
    return subprocess.call([*pip, "install", "--quiet", "--no-compile", *requirements])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
