"""Two independent Redsys clients against the simulated bank: it takes their requests, and they verify its replies and notifications."""

import itertools
import json
import re
import subprocess
import urllib.request
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Protocol
from urllib.parse import parse_qsl, urlencode

from redsys.clients import SIGNATURE_VERSIONS, DirectClient, RedirectClient

from stack import OPENER, ROOT, Api, Stack, expect, local_stack

MERCHANT, TERMINAL, EUROS = "999008881", 978, 978
ORDERS = (f"{number}TEST" for number in itertools.count(1000))

Form = dict[str, str]


class Merchant(Protocol):
    """Each gives the `Ds_Response` that it has verified. Amounts are in cents."""

    def charge(self, order: str, cents: int, number: str) -> str: ...
    def refund(self, order: str, cents: int) -> str: ...
    def form(self, order: str, cents: int, notify: str) -> Form: ...
    def verify(self, notification: Form) -> str | None: ...


class RedsysEasy:
    def __init__(self, bank: str, secret: str) -> None:
        self.command = ["node", str(ROOT / ".ci" / "redsys-easy.js"), bank, secret]

    def call(self, name: str, given: object) -> Any:
        return json.loads(subprocess.run([*self.command, name, json.dumps(given)], capture_output=True, check=True).stdout)

    def fields(self, order: str, cents: int, kind: str, **more: str) -> Form:
        own = {"MERCHANTCODE": MERCHANT, "TERMINAL": TERMINAL, "ORDER": order, "AMOUNT": cents, "CURRENCY": EUROS, "TRANSACTIONTYPE": kind}
        return {f"DS_MERCHANT_{name}": str(value) for name, value in {**own, **more}.items()}

    def charge(self, order: str, cents: int, number: str) -> str:
        return str(self.call("restTrataPeticion", self.fields(order, cents, "0", PAN=number, EXPIRYDATE="4912", CVV2="123"))["Ds_Response"])

    def refund(self, order: str, cents: int) -> str:
        return str(self.call("restTrataPeticion", self.fields(order, cents, "3"))["Ds_Response"])

    def form(self, order: str, cents: int, notify: str) -> Form:
        return dict(self.call("createRedirectForm", self.fields(order, cents, "0", MERCHANTURL=notify))["body"])

    def verify(self, notification: Form) -> str | None:
        response: str | None = self.call("processDirectRestNotification", notification).get("Ds_Response")
        return response


class PythonRedsys:
    """Its requests are sent here, since its own sender has Redsys's address built in."""

    def __init__(self, bank: str, secret: str, version: str) -> None:
        identity: dict[str, Any] = {"merchant_code": MERCHANT, "terminal": TERMINAL, "signature_version": version}
        self.bank, self.direct, self.redirect = Api(bank), DirectClient(secret, **identity), RedirectClient(secret, **identity)

    def send(self, operation: Callable[..., Any], order: str, cents: int, **more: str) -> str:
        request = operation(order=order, amount=Decimal(cents) / 100, currency=EUROS, **more)
        return str(self.direct.parse_response(self.bank.call("POST", "/sis/rest/trataPeticionREST", request.to_dict())).response)

    def charge(self, order: str, cents: int, number: str) -> str:
        return self.send(self.direct.payment, order, cents, pan=number, expiry_date="4912", cvv2="123")

    def refund(self, order: str, cents: int) -> str:
        return self.send(self.direct.refund, order, cents)

    def form(self, order: str, cents: int, notify: str) -> Form:
        return dict(self.redirect.payment(order=order, amount=Decimal(cents) / 100, currency=EUROS, merchant_url=notify).to_dict())

    def verify(self, notification: Form) -> str | None:
        try:
            return str(self.redirect.parse_response(notification).response)
        except ValueError:
            return None


def submit(url: str, fields: Form) -> str:
    with OPENER.open(urllib.request.Request(url, urlencode(fields).encode()), timeout=60) as page:
        return str(page.read().decode())


def exercise(merchant: Merchant, stack: Stack, bank: str) -> None:
    order = next(ORDERS)
    answers = [merchant.charge(order, 1000, "4548812049400004"), merchant.refund(order, 400), merchant.refund(order, 600)]
    answers.append(merchant.charge(next(ORDERS), 1000, "4548810000000003"))
    expect(answers == ["0000", "0900", "0900", "0195"], f"a charge, its refund in two parts, and a demand for 3-D Secure: {answers}")

    for code, response in [("123456", "0000"), ("000000", "0184")]:
        page = submit(f"{bank}/sis/realizarPago", merchant.form(next(ORDERS), 1000, f"{stack.api.url}/health"))
        visit = {"visit": re.findall(r'name="visit" value="(\w+)"', page)[0]}
        submit(f"{bank}/sis/page", {**visit, "pan": "4548810000000003", "expiry": "12/49", "cvv": "123"})
        submit(f"{bank}/sis/page", {**visit, "code": code})
        notification = dict(parse_qsl(stack.api.call("GET", "/sandbox/bank/notifications")["items"][-1]["body"]))
        forged = {**notification, "Ds_Signature": notification["Ds_Signature"].swapcase()}
        expect([merchant.verify(notification), merchant.verify(forged)] == [response, None], f"only the genuine {response} verifies")


def main() -> None:
    with local_stack("2027-01-01T08:00:00Z") as stack:
        bank, secret = stack.environment()["POS_URL"].split("/sis/")[0], (stack.data / "possecret.secret").read_text()
        merchants: dict[str, Merchant] = {f"python-redsys, {name}": PythonRedsys(bank, secret, name) for name in SIGNATURE_VERSIONS}
        for name, merchant in {"redsys-easy": RedsysEasy(bank, secret), **merchants}.items():
            exercise(merchant, stack, bank)
            print(f"{name}: accepted, and verifies the bank")


if __name__ == "__main__":
    main()
