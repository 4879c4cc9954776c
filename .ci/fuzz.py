"""Runs Schemathesis against the local stack: no 5xx, and no response outside the OpenAPI document.

One run sends what the document calls valid, and most of that must reach real objects. Another sends what it does not.
"""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from reach import Exchange, narrowed, report
from stack import AUTHORIZATIONS, LEDGER, Api, Stack, buy, expect, local_stack, open_account

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
APART = "^/ledger/ledgers/|/webhooks$"
TODAY = "2027-01-16"
VOUCHER = {"operator_code": "24001", "magic_code": "1234"}


def furnish(stack: Stack, user: Api) -> dict[str, object]:
    """One of everything, by the name that paths have for it."""
    webhook = user.call("POST", f"{LEDGER}/webhooks", {"url": f"{stack.api.url}/health", "events": ["bill.issued"]})
    account = open_account(user, "user", {"nationalConsumerIdentifier": "19121212-1212"})
    path, authorization = account["@id"], buy(user, account, "4000.00")
    user.call("PATCH", f"{path}/recurring-payment", {"bankAccount": {"clearingNo": "5001", "accountNo": "1000020"}})
    payment = user.call("POST", f"{path}/payments", {"amount": 1, "paymentDate": "2027-01-01", "reference": "first"})
    card = user.call("POST", f"{path}/cards", {"PanTrunc": "1234", "token": "token", "cardHolder": {"name": "User"}})
    wallet = user.call("POST", "/v1/wallets/")["id"]
    own = {"number": "4729333012967719", "cardholder_name": "JOHN DOE", "cvv": "999", "expires_at": "2099-01-01"}
    own_card = user.call("POST", f"/v1/wallets/{wallet}/creditcards/", {**own, "wallet": wallet, "monthly_billing_day": 9, "limit": 900})
    purchase = user.call("POST", "/v1/purchases/", {"wallet": wallet, "value": 10})
    plan = {"currency_id": 1, "concept": "Laptop", "amount": 120, "start_date": "2027-01-01", "count": 12}
    registration = {"pan": "4548812049400004", "year": 49, "month": 12, "cvv": "123", "cardusername": "User"}
    stored = user.call("POST", "/creditcard", registration)["idcreditcard"]
    user.call("POST", f"{LEDGER}/bank-files", b"date,amount,reference\n2027-01-01,5.00,1\n")
    charged = stack.api.call("GET", "/sandbox/bank/charges")["items"][-1]["amount"]
    user.call("POST", "/creditcardvalidation", {"idcreditcard": stored, "amount": charged})
    card_payment = user.call("POST", f"{path}/card-payments", {"idcreditcard": stored, "amount": 1})
    user.call("PATCH", path, {"charityDonation": True})
    buy(user, account, "0.50")
    stack.go_to(f"{TODAY}T08:00:00Z")
    user.call("POST", "/topup-card", [{"credit_amount": 5, "currency_code": "SEK", "serial_number": "1", **VOUCHER}])
    user.call("POST", f"{path}/apply-for-raised-credit-limit", {"creditLimit": 20000})
    reservation = {"sellerAuthorizationTransactionId": "held", "sellerNumber": "1", "cardToken": "token", "pointOfSale": "Store"}
    user.call("POST", AUTHORIZATIONS, {**reservation, "authorizationAmount": 5, "currency": "SEK"})
    bought = user.call("GET", account["transactions"])["items"][-1]["id"]
    user.call("PUT", f"{LEDGER}/campaigns/year", {"months": 12, "rate": 10})
    buy(user, account, "500.00")
    split = user.call(
        "POST", account["plans"], {"transactionId": user.call("GET", account["transactions"])["items"][0]["id"], "campaign": "year"}
    )
    actions: dict[str, tuple[str, dict[str, object]]] = {
        "disputeId": ("disputes", {"transactionId": bought, "amount": 1}),
        "changeId": ("term-changes", {"from": "2027-06-01", "terms": {"billFee": 1}}),
        "pauseId": ("pauses", {"until": "2027-02-10"}),
    }
    order = user.call("GET", account["activePaymentOrders"])["items"][0]["@id"].rsplit("/", 1)[1]
    made = {name: user.call("POST", f"{path}/{rest}", {**body, "reason": "A"})["@id"] for name, (rest, body) in actions.items()}
    user.call("POST", f"{LEDGER}/term-changes/to-ceilings", {"reason": "A"})
    made["settlementId"] = user.call("POST", f"{LEDGER}/sellers/1/settlements", {"throughDate": "2027-01-01"})["@id"]
    user.call("POST", "/api/credit-card-installments", {**plan, "credit_card_id": card["cardId"]})
    for name, payee in (("loanSettlementId", "loans"), ("charitySettlementId", "charity")):
        made[name] = user.call("POST", f"{LEDGER}/{payee}/settlements", {"throughDate": TODAY})["@id"]
    made["accountImportId"] = user.call("POST", f"{LEDGER}/account-imports", b"customerNo,profile,limit\nnew,standard,1\n")["@id"]
    stack.api.with_token(stack.token("leaver")).call("POST", "/v1/wallets/")
    made["erasureId"] = user.call("POST", "/ledger/customers/v1/501/customer/leaver/erase")["@id"]
    return {name: link.rsplit("/", 1)[1] for name, link in made.items()} | {
        "sellerNumber": "1",
        "bulkChangeId": 1,
        "transactionId": bought,
        "code": "year",
        "planId": split["@id"].rsplit("/", 1)[1],
        "reservationId": user.call("GET", account["reservations"])["items"][0]["@id"].rsplit("/", 1)[1],
        "ledger": "501",
        "accountNo": account["accountNo"],
        "customerNo": "user",
        "accountProfileType": "standard",
        "authorizationId": authorization["authorizationId"],
        "billId": user.call("GET", account["bills"])["items"][0]["billNo"],
        "paymentId": payment["@id"].rsplit("/", 1)[1],
        "cardId": card["cardId"],
        "wallet_id": wallet,
        "creditcard_id": own_card["id"],
        "purchase_id": purchase["id"],
        "billing_id": user.call("GET", "/v1/billings/")["results"][0]["id"],
        "id": user.call("POST", "/api/credit-card-installments", {**plan, "credit_card_id": own_card["id"]})["id"],
        "idcreditcard": stored,
        "unmatchedId": user.call("GET", f"{LEDGER}/unmatched-payments")["items"][0]["id"],
        "eventId": user.call("GET", f"{LEDGER}/events?type=bill.issued")["items"][0]["id"],
        "webhookId": webhook["id"],
        "cardPaymentId": card_payment["@id"].rsplit("/", 1)[1],
        "orderId": order,
        "bankFileId": 1,
        "autogiroFileId": 1,
        "applicationId": 1,
    }


def known_values(stack: Stack, ids: dict[str, object]) -> dict[str, object]:
    """What no schema can tell a client: the objects that fields name, and days that the ledger takes."""
    names = {name: ids[name] for name in ("accountNo", "accountProfileType", "idcreditcard", "transactionId")}
    names |= {
        "wallet": ids["wallet_id"],
        "credit_card_id": ids["creditcard_id"],
        "currency_id": 1,
        "sellerNumber": "1",
        "cardToken": "token",
        "campaign": ids["code"],
    }
    days = {name: TODAY for name in ("paymentDate", "date", "validToDate", "start_date", "throughDate", "fromDate", "toDate")} | {
        "expires_at": "2099-01-01",
        "year": 49,
    }
    days |= {"from": "2027-06-01", "until": "2027-06-01"}
    return names | days | VOUCHER | {"url": f"{stack.api.url}/health"}


def fuzz(stack: Stack, token: str, ids: dict[str, object], document: Any, options: list[str]) -> list[Exchange]:
    with tempfile.TemporaryDirectory() as scratch:
        config = "".join(f'"path.{name}" = {json.dumps(str(value))}\n' for name, value in ids.items())
        Path(scratch, "schemathesis.toml").write_text(f"[parameters]\n{config}")
        Path(scratch, "openapi.json").write_text(json.dumps(document))
        command = ["schemathesis", "run", "openapi.json", "--url", stack.api.url, "--checks", CHECKS, "--seed", "1"]
        # With two workers, Python 3.11 now and then fails inside Hypothesis.
        command += ["--workers", "1", "--suppress-health-check", "all", "--request-timeout", "60"]
        command += ["--report", "har", "--report-har-path", "sent.har"]
        # A bank that fails is a documented 500, so registrations do not wait for the bank.
        command += ["--header", f"Authorization: Bearer {token}", "--header", "Prefer: respond-async"]
        subprocess.run([*command, *options], cwd=scratch, check=True)
        entries = json.loads(Path(scratch, "sent.har").read_text())["log"]["entries"]
        return [Exchange(entry["request"]["url"], entry["response"]["status"]) for entry in entries]


def run(options: list[str], is_narrowed: bool) -> list[Exchange]:
    with local_stack("2027-01-01T08:00:00Z") as stack:
        token = stack.token("user", "operator seller topup")
        ids, document = furnish(stack, stack.api.with_token(token)), json.loads(stack.api.send("GET", "/openapi.json"))
        document = narrowed(document, known_values(stack, ids)) if is_narrowed else document
        sent = fuzz(stack, token, ids, document, [*options, "--exclude-path-regex", APART, "--exclude-method", "DELETE"])
        sent += fuzz(stack, token, ids, document, [*options, "--include-method", "DELETE"])
        # These get a ledger where nothing happens: one without sellers rightly answers authorizations with 501,
        # and a made-up webhook must never be called.
        apart = stack.token("user", "operator", "502")
        return sent + fuzz(stack, apart, {"ledger": "502"}, document, [*options, "--include-path-regex", APART])


def main() -> None:
    valid = run(["--mode", "positive", "--phases", "examples,fuzzing", "--max-examples", "70"], is_narrowed=True)
    invalid = run(["--mode", "negative", "--phases", "coverage,fuzzing", "--max-examples", "5"], is_narrowed=False)
    shares = report("valid", valid)
    report("valid and invalid", valid + invalid)
    expect(min(shares) > 0.5, "most of each function's valid requests reach real objects")


if __name__ == "__main__":
    main()
