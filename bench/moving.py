"""Importing a portfolio, at two sizes in turns."""

import json
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from runtime import Function, bootstrap, listening, running, sample
from scaling import SIZES, days_ago
from stack import LEDGER, Api, expect, local_stack

TURNS = 10


@dataclass
class Import:
    size: int
    staff: Api
    link: str
    worker: Function
    seconds: float

    def work_until(self, rows: int) -> None:
        job = {**sample("batch-worker")["Records"][0], "body": json.dumps({"ledger": "501", "task": "account-import", "id": 1})}
        while self.staff.call("GET", self.link)["opened"] < rows:
            started = time.perf_counter()
            self.worker.invoke({"Records": [job]})
            self.seconds += self.worker.answered - started


def file_of(size: int) -> str:
    rows = (f"c{row};standard;10000;Anna Berg{row};Gatan {row};{row},50;12,34;77{row:07}\n" for row in range(size))
    return "customerNo;profile;limit;name;street;principal;interest;oldReference\n" + "".join(rows)


@contextmanager
def import_of(size: int) -> Iterator[Import]:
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
        with running(bootstrap("batch-worker"), {**environment, "SHIFT_SECONDS": "0"}) as worker:
            yield Import(size, staff, json.loads(answer["body"])["@id"], worker, api.answered - api.started)


def run() -> None:
    with ExitStack() as held:
        small, large = (held.enter_context(import_of(size)) for size in SIZES)
        for turn in range(1, TURNS + 1):
            for one in (small, large):
                one.work_until(one.size * turn // TURNS)
        for one in (small, large):
            print(f"Importing {one.size} accounts: {one.seconds:.1f} s, and {one.worker.peak_mb():.1f} MB in the worker")
        print(f"  {large.seconds / small.seconds:.2f} times")
