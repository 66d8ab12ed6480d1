"""`make lowest`: prints the lowest versions that pyproject.toml admits, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
FOR_USERS = ("dot", "formats", "myoleg", "remote")

if __name__ == "__main__":
    extras = (line for name in FOR_USERS for line in PROJECT["optional-dependencies"][name])
    for requirement in (*PROJECT["dependencies"], *extras):
        if not (found := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
            sys.exit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
        print("{}=={}".format(*found.groups()))
