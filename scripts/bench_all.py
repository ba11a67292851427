"""Run the benchmarks one after another, and print each one's figures as a Markdown table.

Usage: python scripts/bench_all.py [WORD ...]    (only those whose names hold one of the words)
"""

import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
VERDICT = re.compile(r"(.*): (\S+) \((at (?:least|most) \S+): (ok|MISSED)\)")


def row(line: str) -> str:
    found = VERDICT.fullmatch(line := line.strip())
    return (
        "| " + " | ".join(found.groups() if found else (line.replace("|", "/"), "", "", "")) + " |"
    )


def main() -> int:
    failed = 0
    for script in sorted(HERE.rglob("bench_*.py")):
        if script.name == "bench_all.py" or not any(w in script.stem for w in sys.argv[1:] or [""]):
            continue
        print(f"\n## {script.relative_to(HERE).as_posix()}\n", flush=True)
        print("| What | Measured | Target | Verdict |\n|---|---|---|---|")
        with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as run:
            for text in filter(str.strip, run.stdout):
                print(row(text), flush=True)
        if run.returncode:
            print(row(f"The script failed with status {run.returncode}."))
            failed = 1
    return failed


if __name__ == "__main__":
    sys.exit(main())
