"""Starts `conform` for the pre-commit hook, so that cases get the user's Python.

pre-commit installs the hook in a virtual environment of its own, and activates it. Cases would
then run on a Python that has neither the project nor its dependencies.
"""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

# What the hook's environment holds when the user has added nothing to it.
OWN_PACKAGES = {"pip", "setuptools", "spec-conform", "wheel"}


def has_additional_dependencies() -> bool:
    """Whether the user has put packages in the hook's environment, and so means cases to use it."""
    names = (package.metadata["Name"] or "" for package in metadata.distributions())
    return any(re.sub("[_.]", "-", name.lower()) not in OWN_PACKAGES for name in names)


def deactivate(scripts: Path) -> None:
    """Puts the hook's `scripts` folder last on the PATH, and names the user's environment again."""
    folders = [it for it in os.get_exec_path() if Path(it).resolve() != scripts.resolve()]
    os.environ["PATH"] = os.pathsep.join([*folders, str(scripts)])
    # pre-commit has overwritten this variable, but an active environment is on the PATH too.
    os.environ.pop("VIRTUAL_ENV", None)
    for folder in folders:
        environment = os.path.dirname(os.path.abspath(folder))
        if os.path.isfile(os.path.join(environment, "pyvenv.cfg")):
            os.environ["VIRTUAL_ENV"] = environment
            break


def main() -> int:
    scripts = Path(sysconfig.get_path("scripts"))
    if not has_additional_dependencies():
        deactivate(scripts)
    # Ctrl-C reaches `conform` too, which needs time to end its cases.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([str(scripts / "conform"), *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
