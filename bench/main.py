"""Runs the parts of the benchmark that are named, or all of them."""

import sys
from collections.abc import Callable

import clock
import contest
import footprint
import moving
import payments
import portfolio
import scaling
from stack import Stack, local_stack


def with_stack(part: Callable[[Stack], None], days_behind: int = 0) -> None:
    with local_stack(scaling.days_ago(days_behind)) as stack:
        part(stack)


PARTS: dict[str, Callable[[], None]] = {
    "contest": lambda: with_stack(contest.run),
    "tls": lambda: with_stack(lambda stack: contest.run(stack, is_far=True)),
    "functions": lambda: with_stack(footprint.functions, 40),
    "file": lambda: with_stack(footprint.largest_file),
    "crowd": lambda: with_stack(footprint.crowd),
    "history": scaling.history,
    "billing": scaling.billing,
    "portfolio": portfolio.run,
    "import": moving.run,
    "payments": payments.run,
    "clock": clock.run,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    raise SystemExit(f"No such part: {', '.join(unknown)}. The parts are {', '.join(PARTS)}.")
for name in sys.argv[1:] or PARTS:
    print(f"\n== {name}", flush=True)
    PARTS[name]()
