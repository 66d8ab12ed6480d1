"""`make mutants`: fails unless every mutant is killed, or is listed as equivalent."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

LISTED = Path(__file__).with_name("mutants.toml")


def mutmut(*arguments):
    command = [Path(sys.executable).with_name("mutmut"), *arguments]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if result.returncode:
        sys.exit(f"{result.stdout[-4000:]}{result.stderr}\nmutmut {arguments[0]} failed.")
    return result.stdout


def described(name):
    """Its function and its changed line, which outlast mutmut's numbering."""
    mangled = name.rpartition("__mutmut_")[0].rpartition(".x")[2]
    function = mangled[1:].replace("\N{LATIN LETTER LATERAL CLICK}", ".")
    diff = mutmut("show", name).splitlines()
    changed = (line[1:].partition("  #")[0].strip() for line in diff if line.startswith("+ "))
    return f"{function}: {' '.join(changed)}"


def main():
    shutil.rmtree("mutants", ignore_errors=True)  # mutmut's copy of the code, with its old results
    print("Running the mutants, which takes about a minute.", flush=True)
    mutmut("run")
    results = [line.strip().split(": ") for line in mutmut("results", "--all", "1").splitlines()]
    alive = [(described(name), name, status) for name, status in results if status != "killed"]
    groups = tomllib.loads(LISTED.read_text(encoding="utf-8"))["equivalent"]
    listed = {mutant for group in groups for mutant in group["mutants"]}
    problems = [
        f"{name} ({status})\n  {what}" for what, name, status in alive if what not in listed
    ]
    equivalent = len(alive) - len(problems)
    gone = listed - {what for what, _, _ in alive}
    problems += [f"Listed, but killed or gone:\n  {what}" for what in sorted(gone)]
    print(f"{len(results)} mutants: {len(results) - len(alive)} killed, {equivalent} equivalent.")
    if problems or not results:
        sys.exit("\n".join([*problems, f"Add a test, or bring {LISTED.name} up to date."]))


if __name__ == "__main__":
    main()
