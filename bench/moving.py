"""Importing a portfolio, at two sizes in turns."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from runtime import Function, bootstrap, listening, running, sample
from scaling import SIZES, days_ago
from stack import LEDGER, expect, local_stack

TURNS = 10


@dataclass
class Work:
    """A file that a worker gets through in shifts."""

    size: int
    progress: Callable[[], int]
    worker: Function
    event: object
    seconds: float

    def until(self, rows: int) -> None:
        done = self.progress()
        while done < rows:
            started = time.perf_counter()
            self.worker.invoke(self.event)
            self.seconds += self.worker.answered - started
            before, done = done, self.progress()
            expect(done > before, f"the worker gets further than row {done}")


def file_of(size: int) -> str:
    rows = (f"c{row};standard;10000;Anna Berg{row};Gatan {row};{row},50;12,34;77{row:07}\n" for row in range(size))
    return "customerNo;profile;limit;name;street;principal;interest;oldReference\n" + "".join(rows)


@contextmanager
def import_of(size: int) -> Iterator[Work]:
    # Messages go nowhere, so that the stack's own worker leaves the work to the one that is measured.
    with local_stack(days_ago(1)) as stack, listening(lambda *_: ({}, b'{"Successful":[],"Failed":[]}')) as nowhere:
        token = stack.token("staff", "operator")
        staff, environment = stack.api.with_token(token), {**stack.environment(), "AWS_ENDPOINT_URL_SQS": f"http://{nowhere}"}
        staff.call("PUT", f"{LEDGER}/profiles/standard", {})
        event = {**sample("account-imports", token), "rawPath": f"{LEDGER}/account-imports", "rawQueryString": "", "body": file_of(size)}
        event["requestContext"]["http"]["method"] = "POST"
        with running(bootstrap("account-imports"), environment) as api:
            answer = api.invoke(event)
            expect(answer["statusCode"] == 202, f"the file is accepted: {answer}")
            print(f"Checking {size} rows: {api.answered - api.started:.1f} s, {api.peak_mb():.1f} MB")
        link, job = json.loads(answer["body"])["@id"], json.dumps({"ledger": "501", "task": "account-import", "id": 1})
        message = {"Records": [{**sample("batch-worker")["Records"][0], "body": job}]}
        with running(bootstrap("batch-worker"), {**environment, "SHIFT_SECONDS": "1"}) as worker:
            yield Work(size, lambda: staff.call("GET", link)["opened"], worker, message, api.answered - api.started)


def run() -> None:
    with import_of(SIZES[0]) as small, import_of(SIZES[1]) as large:
        for turn in range(1, TURNS + 1):
            for one in (small, large):
                one.until(one.size * turn // TURNS)
        for one in (small, large):
            print(f"Importing {one.size} accounts: {one.seconds:.1f} s, and {one.worker.peak_mb():.1f} MB in the worker")
        print(f"  {large.seconds / small.seconds:.2f} times")
