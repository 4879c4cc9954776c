"""Booking a bank file with a payment for each account: its round trips in sequence, and two sizes in turns."""

import datetime
import json
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

from moving import Work, in_turns
from runtime import Answer, bootstrap, listening, running, sample
from scaling import SIZES, bill, book_of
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


@contextmanager
def file_of(size: int, is_counted: bool = False) -> Iterator[Work]:
    # Messages go nowhere, so that the stack's own worker leaves the file to this one.
    with book_of(size) as book, listening(lambda *_: ({}, b'{"Successful":[],"Failed":[]}')) as nowhere:
        bill(book, book.accounts)
        yesterday = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(days=1)
        rows = "".join(f"{yesterday},200.00,{payment_reference(number)}\n" for number in book.accounts)
        environment, waves = {**book.stack.environment(), "AWS_ENDPOINT_URL_SQS": f"http://{nowhere}"}, Waves(book.stack)
        with running(bootstrap("bank-files"), environment) as api:
            link = json.loads(api.invoke({**sample("bank-files", book.token), "body": f"date,amount,reference\n{rows}"})["body"])["@id"]
        with listening(waves.respond) as counter:
            environment |= {"AWS_ENDPOINT_URL_DYNAMODB": f"http://{counter}"} if is_counted else {"SHIFT_SECONDS": "1"}
            with running(bootstrap("bank-worker"), environment) as worker:
                staff = book.stack.api.with_token(book.token)
                yield Work(size, lambda: staff.call("GET", link)["booked"], worker, sample("bank-worker"), api.answered - api.started)
        if is_counted:
            expect(waves.count, "the calls are counted")
            print(f"{size} payments: {waves.calls} calls, in {waves.count} round trips in sequence")


def run() -> None:
    with file_of(COUNTED, is_counted=True) as counted:
        counted.until(COUNTED)
    with ExitStack() as held:
        in_turns("Booking payments", *(held.enter_context(file_of(size)) for size in SIZES))
