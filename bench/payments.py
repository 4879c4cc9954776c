"""Booking a bank file with a payment for each account: its round trips in sequence, and two sizes in turns."""

import datetime
import json
import statistics
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from moving import Work
from runtime import Answer, Function, bootstrap, listening, running, sample
from scaling import SIZES, Book, bill, book_of
from seeding import dynamodb, payment_reference
from stack import Stack, expect

COUNTED = 200
QUIET = 0.03


class Waves:
    """Holds the calls to DynamoDB until no more come, and counts the times that it lets some go."""

    def __init__(self, stack: Stack) -> None:
        self.stack, self.turn = stack, threading.Condition()
        self.count = self.calls = self.held = 0

    def respond(self, _: str, headers: Mapping[str, str], body: bytes) -> Answer:
        with self.turn:
            self.calls, self.held, wave = self.calls + 1, self.held + 1, self.count
        answer = dynamodb(self.stack, headers["x-amz-target"].split(".")[1], json.loads(body))
        with self.turn:
            self.held, calls = self.held - 1, self.calls
            if self.held == 0 and not self.turn.wait_for(lambda: self.count > wave, QUIET) and self.calls == calls:
                self.count += 1
                self.turn.notify_all()
            self.turn.wait_for(lambda: self.count > wave)
        return {}, json.dumps(answer).encode()


@dataclass
class Ledger:
    """Billed accounts, and a worker that books their payments."""

    book: Book
    environment: dict[str, str]
    worker: Function

    def file_for(self, accounts: list[int]) -> Work:
        yesterday = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(days=1)
        rows = "".join(f"{yesterday},200.00,{payment_reference(number)}\n" for number in accounts)
        with running(bootstrap("bank-files"), self.environment) as api:
            link = json.loads(api.invoke({**sample("bank-files", self.book.token), "body": f"date,amount,reference\n{rows}"})["body"])[
                "@id"
            ]
        job = json.dumps({"ledger": "501", "task": "import", "id": int(link.rsplit("/", 1)[1])})
        message = {"Records": [{**sample("bank-worker")["Records"][0], "body": job}]}
        staff = self.book.stack.api.with_token(self.book.token)
        return Work(len(accounts), lambda: staff.call("GET", link)["booked"], self.worker, message, api.answered - api.started)


@contextmanager
def ledger_of(size: int, is_counted: bool = False) -> Iterator[Ledger]:
    # Messages go nowhere, so that the stack's own worker leaves the files to this one.
    with book_of(size) as book, listening(lambda *_: ({}, b'{"Successful":[],"Failed":[]}')) as nowhere:
        bill(book, book.accounts)
        environment, waves = {**book.stack.environment(), "AWS_ENDPOINT_URL_SQS": f"http://{nowhere}"}, Waves(book.stack)
        with listening(waves.respond) as counter:
            own = {"AWS_ENDPOINT_URL_DYNAMODB": f"http://{counter}"} if is_counted else {"SHIFT_SECONDS": "1"}
            with running(bootstrap("bank-worker"), environment | own) as worker:
                yield Ledger(book, environment, worker)
        if is_counted:
            expect(waves.count, "the calls are counted")
            print(f"{size} payments: {waves.calls} calls, in {waves.count} round trips in sequence")


def run() -> None:
    with ledger_of(COUNTED, is_counted=True) as counted:
        counted.file_for(counted.book.accounts).until(COUNTED)

    # Two ledgers are alike and end alike, so only the size of their files differs. The third shows what the ledger's size adds.
    few, many = SIZES
    with ledger_of(many) as whole, ledger_of(many) as split, ledger_of(few) as lesser:
        large, alone, small = whole.file_for(whole.book.accounts), lesser.file_for(lesser.book.accounts), []
        for booked in range(few, many + 1, few):
            small.append(split.file_for(split.book.accounts[booked - few : booked]))
            small[-1].until(few)
            large.until(booked)
            alone.until(booked * few // many)
        print(
            f"{many} payments: {large.seconds:.1f} s, {whole.worker.cpu_ms() / 1000:.1f} s of the worker's CPU, {whole.worker.peak_mb():.1f} MB"
        )
        for accounts, ledger, files in ((many, split, small), (few, lesser, [alone])):
            seconds, cpu = statistics.mean(file.seconds for file in files), ledger.worker.cpu_ms() / 1000 / len(files)
            print(f"{few} payments, among {accounts} accounts: {seconds:.1f} s, {cpu:.2f} s of CPU, {ledger.worker.peak_mb():.1f} MB")
            print(f"  the large file takes {large.seconds / seconds:.2f} times as long")
