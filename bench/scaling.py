"""What must stay flat, or grow no faster than the work: the release bootstraps against the embedded database."""

import datetime
import json
import statistics
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from runtime import Answer, Function, authorization, bootstrap, listening, running, sample, spread
from seeding import copy_account, copy_entry, dynamodb
from stack import Stack, buy, expect, local_stack, open_account

SIZES = (1_000, 10_000)


def days_ago(days: int) -> str:
    return (datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=days)).isoformat()


def reads(stack: Stack, name: str, event: object) -> str:
    """What one event reads from DynamoDB: a unit for each item by key, and for each 4 kB of a query, counted as JSON."""
    calls, units = 0, 0

    def forward(_: str, headers: Mapping[str, str], body: bytes) -> Answer:
        nonlocal calls, units
        operation, request = headers["x-amz-target"].split(".")[1], json.loads(body)
        answer = dynamodb(stack, operation, request)
        calls += 1
        units += sum(len(table["Keys"]) for table in request.get("RequestItems", {}).values())
        units += 1 + len(json.dumps(answer["Items"])) // 4096 if operation == "Query" else 0
        return {}, json.dumps(answer).encode()

    with listening(forward) as address:
        with running(bootstrap(name), {**stack.environment(), "AWS_ENDPOINT_URL_DYNAMODB": f"http://{address}"}) as function:
            function.invoke(event)
    return f"{calls} calls, {units} units"


def history() -> None:
    with local_stack(days_ago(0)) as stack, ExitStack() as processes:
        token = stack.token("staff", "operator seller")
        staff, accounts = stack.api.with_token(token), {}
        for size in SIZES:
            account = open_account(staff, f"customer{size % 7}")
            buy(staff, account, "1.00")
            copy_entry(stack, account["accountNo"], size)
            accounts[size] = account
        functions = {
            name: processes.enter_context(running(bootstrap(name), stack.environment())) for name in ("accounts", "authorizations")
        }

        def event(size: int, rest: str) -> Any:
            if rest == "authorize":
                return authorization(token, accounts[size]["accountNo"])
            return {**sample("accounts", token), "rawPath": accounts[size]["@id"] + rest, "rawQueryString": ""}

        for rest in ("", "/transactions", "/reservations", "/bills", "/cards", "authorize"):
            name, times = "authorizations" if rest == "authorize" else "accounts", defaultdict(list)
            for size in SIZES * 40:
                request, started = event(size, rest), time.perf_counter()
                expect(functions[name].invoke(request)["statusCode"] < 300, f"{rest} succeeds")
                times[size].append((time.perf_counter() - started) * 1000)
            figures = "; ".join(f"{size}: {spread(times[size])} ms, {reads(stack, name, event(size, rest))}" for size in SIZES)
            small, large = (statistics.median(times[size]) for size in SIZES)
            print(f"{rest or 'the account'}: {large / small:.2f} times. {figures}")


@dataclass
class Book:
    """A stack with accounts whose bills are due by the bootstraps' clock, and not by its own."""

    stack: Stack
    token: str
    accounts: list[int]
    worker: Function
    seconds: float = 0


@contextmanager
def book_of(size: int) -> Iterator[Book]:
    with local_stack(days_ago(32)) as stack, running(bootstrap("billing-worker"), stack.environment()) as worker:
        token = stack.token("staff", "operator seller")
        buy(stack.api.with_token(token), open_account(stack.api.with_token(token), "first"), "4000.00")
        yield Book(stack, token, copy_account(stack, size), worker)


def bill(book: Book, accounts: list[int]) -> None:
    message, started = sample("billing-worker")["Records"][0], time.perf_counter()
    for start in range(0, len(accounts), 10):
        batch = [{**message, "body": message["body"].replace("1000001", str(number))} for number in accounts[start : start + 10]]
        book.worker.invoke({"Records": batch})
    book.seconds += time.perf_counter() - started


def billing() -> None:
    with book_of(SIZES[0]) as small, book_of(SIZES[1]) as large:
        for turn in range(20):
            for book in (small, large):
                bill(book, book.accounts[turn::20])
        for book in (small, large):
            key = {"pk": {"S": f"501#account#{book.accounts[-1]}"}, "sk": {"S": "document#000001"}}
            expect(dynamodb(book.stack, "GetItem", {"TableName": "MainTable", "Key": key}).get("Item"), "the last account is billed")
            cost = f"{book.seconds:.1f} s, {book.worker.cpu_ms() / 1000:.1f} s of CPU, {book.worker.peak_mb():.1f} MB"
            print(f"Billing {len(book.accounts)}: {cost}; then an idle tick makes {reads(book.stack, 'scheduler', sample('scheduler'))}")
        print(f"  {large.seconds / small.seconds:.2f} times")
