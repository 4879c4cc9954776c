"""Runs cargo-mutants on a random sample of the money rules' mutants: `mutants.py SEED [its own options]`.

Its shards are not random, and its `--re` lets every deleted field through. So the mutants that are not drawn are
given to `--iterate` as done. This is not part of `.ci/run`.
"""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

SAMPLE = 150
COMMAND = ["cargo", "mutants", "--package", "cardledger-domain", "--colors", "never"]
RESULTS = Path(__file__).resolve().parent.parent / "target" / "mutants.out"

if len(sys.argv) < 2:
    sys.exit(__doc__)
seed, *options = sys.argv[1:]
names = subprocess.run([*COMMAND, "--list"], stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
drawn = random.Random(seed).sample(names, SAMPLE)
shutil.rmtree(RESULTS, ignore_errors=True)
RESULTS.mkdir(parents=True)
(RESULTS / "previously_caught.txt").write_text("".join(f"{name}\n" for name in names if name not in drawn))
print(f"Drawn: {SAMPLE} of {len(names)} mutants", flush=True)
os.execvp("cargo", [*COMMAND, "--iterate", "--output", str(RESULTS.parent), *options])
