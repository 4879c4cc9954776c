"""Lists the lines of the functions that call AWS or write through a transaction, and that no test reaches.

The role check sees only the calls that tests make. This needs `llvm-profdata` and `llvm-cov` of the version that
`rustc -vV` names, as `llvm-cov-N`, and is not part of `.ci/run`.
"""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CALLS = re.compile(r"\.await|\btx\.(put|delete|guard)\(|\.due\(")
# These serve the Lambda runtime, which `bootstraps.py` runs them under.
DEPLOYED = re.compile(r"/(functions/[^/]+|shared/(platform|printing))/src/(?!main\.rs|plumbing/lambda\.rs)")


def output(*command: str, environment: dict[str, str] | None = None) -> str:
    return subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout


def line_counts(scratch: Path) -> str:
    """The HTTP tests' coverage, as LCOV. Only the workspace's own crates are built anew for it."""
    wrapper = ROOT / "target" / "instrumented"
    wrapper.parent.mkdir(exist_ok=True)
    wrapper.write_text('#!/bin/sh\nexec "$@" -C instrument-coverage\n')
    wrapper.chmod(0o755)
    environment = {**os.environ, "RUSTC_WORKSPACE_WRAPPER": str(wrapper), "LLVM_PROFILE_FILE": f"{scratch}/%m.profraw"}
    built = output("cargo", "test", "--workspace", "--test", "http", "--no-run", "--message-format=json", environment=environment)
    tests = next(message["executable"] for message in map(json.loads, built.splitlines()) if message.get("profile", {}).get("test"))
    subprocess.run([tests, "--quiet"], cwd=ROOT, env=environment, check=True)
    version = output("rustc", "-vV").split("LLVM version: ")[1].split(".")[0]
    output(f"llvm-profdata-{version}", "merge", "--sparse", *map(str, scratch.glob("*.profraw")), "-o", f"{scratch}/all")
    return output(f"llvm-cov-{version}", "export", "--format=lcov", f"--instr-profile={scratch}/all", tests)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        records = line_counts(Path(scratch)).split("SF:")[1:]
    calls: list[tuple[bool, str]] = []
    for record in filter(lambda record: DEPLOYED.search(record.splitlines()[0]) and record.startswith(str(ROOT)), records):
        path = Path(record.splitlines()[0])
        lines = path.read_text().splitlines()
        for number, count in re.findall(r"^DA:(\d+),(\d+)", record, re.MULTILINE):
            if CALLS.search(line := lines[int(number) - 1]):
                calls.append((count != "0", f"{path.relative_to(ROOT)}:{number}: {line.strip()}"))
    unreached = [place for is_reached, place in calls if not is_reached]
    print(*unreached, f"{len(calls) - len(unreached)} of {len(calls)} such lines are reached", sep="\n")
    raise SystemExit(bool(unreached))


if __name__ == "__main__":
    main()
