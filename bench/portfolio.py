"""What staff do to a whole ledger, at two sizes: a search by name, the overview, and a change of terms for every account."""

import datetime
import json
import statistics
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from runtime import Function, bootstrap, listening, running, sample, spread
from scaling import SIZES, days_ago, reads
from seeding import copy_customer
from stack import LEDGER, Stack, buy, expect, local_stack, open_account

QUESTIONS = {
    "A name that one customer has": ("accounts", "/accounts", "name=berg1000500"),
    "A name that all have": ("accounts", "/accounts", "name=anna"),
    "The overview": ("books", "/overview", ""),
}


@dataclass
class Portfolio:
    stack: Stack
    token: str
    functions: dict[str, Function]

    def event(self, path: str, query: str = "", body: object = None) -> Any:
        event = {**sample("accounts", self.token), "rawPath": LEDGER + path, "rawQueryString": query}
        if body:
            event["requestContext"]["http"]["method"], event["body"] = "POST", json.dumps(body)
        return event


@contextmanager
def portfolio_of(size: int) -> Iterator[Portfolio]:
    # Messages go nowhere, so that the stack's own worker leaves the work to the one that is measured.
    with local_stack(days_ago(0)) as stack, listening(lambda *_: ({}, b'{"Successful":[],"Failed":[]}')) as nowhere, ExitStack() as held:
        token = stack.token("staff", "operator seller")
        staff = stack.api.with_token(token)
        buy(staff, open_account(staff, "c1000001", {"name": "Anna Berg1000001"}), "4000.00")
        staff.call("GET", f"{LEDGER}/accounts?name=anna")
        copy_customer(stack, size, ["customer#c1000001", "names#a", "names#b"])
        environment = {**stack.environment(), "AWS_ENDPOINT_URL_SQS": f"http://{nowhere}"}
        names = ("accounts", "books", "ledgers", "billing-worker")
        yield Portfolio(stack, token, {name: held.enter_context(running(bootstrap(name), environment)) for name in names})


def count(portfolio: Portfolio, size: int) -> None:
    books, started = portfolio.functions["books"], time.perf_counter()
    while (answer := books.invoke(portfolio.event("/overview")))["statusCode"] == 503:
        pass
    expect(json.loads(answer["body"])["accounts"] == size, f"every account is counted: {answer}")
    print(f"The day's count of {size}: {time.perf_counter() - started:.1f} s, {books.peak_mb():.1f} MB")


def ask(portfolios: dict[int, Portfolio], what: str) -> None:
    (name, path, query), times = QUESTIONS[what], defaultdict(list)
    for size in SIZES * 40:
        event, started = portfolios[size].event(path, query), time.perf_counter()
        answer = portfolios[size].functions[name].invoke(event)
        times[size].append((time.perf_counter() - started) * 1000)
        expect(answer["statusCode"] == 200 and json.loads(answer["body"]).get("items") != [], f"{what} is found: {answer}")
    figures = [f"{size}: {spread(times[size])} ms, {reads(one.stack, name, one.event(path, query))}" for size, one in portfolios.items()]
    small, large = (statistics.median(times[size]) for size in SIZES)
    print(f"{what}: {large / small:.2f} times. {'; '.join(figures)}")


def raise_the_rate(portfolio: Portfolio, size: int) -> float:
    """Returns the seconds that it took."""
    day, worker = datetime.date.today() + datetime.timedelta(days=40), portfolio.functions["billing-worker"]
    asked = {"from": str(day), "terms": {"debtInterest": 25}, "reason": "The reference rate has risen"}
    change = json.loads(portfolio.functions["ledgers"].invoke(portfolio.event("/profiles/standard/term-changes", body=asked))["body"])
    job = json.dumps({"ledger": "501", "task": "bulk-change", "id": int(change["@id"].rsplit("/")[-1])})
    staff, started = portfolio.stack.api.with_token(portfolio.token), time.perf_counter()
    while (change := staff.call("GET", change["@id"]))["status"] != "done":
        worker.invoke({"Records": [{**sample("billing-worker")["Records"][0], "body": job}]})
    expect(change["notices"] == size, f"every account has its notice: {change}")
    seconds = worker.answered - started
    print(f"Changing the terms of {size}: {seconds:.1f} s, {worker.cpu_ms() / 1000:.1f} s of CPU, {worker.peak_mb():.1f} MB")
    return seconds


def run() -> None:
    with ExitStack() as held:
        portfolios = {size: held.enter_context(portfolio_of(size)) for size in SIZES}
        for size, portfolio in portfolios.items():
            count(portfolio, size)
        for what in QUESTIONS:
            ask(portfolios, what)
        small, large = (raise_the_rate(portfolio, size) for size, portfolio in portfolios.items())
        print(f"  {large / small:.2f} times")
