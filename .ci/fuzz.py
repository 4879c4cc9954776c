"""Runs Schemathesis against the local stack: no 5xx, and no response outside the OpenAPI document."""

import json
import subprocess
import tempfile
from pathlib import Path

from stack import LEDGER, Api, Stack, buy, local_stack, open_account

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
APART = "^/ledger/ledgers/|/webhooks$"


def furnish(stack: Stack, user: Api) -> dict[str, object]:
    """Real ids for the paths, so that made-up requests get past "not found"."""
    account = open_account(user, "user", {"nationalConsumerIdentifier": "19121212-1212"})
    path, authorization = account["@id"], buy(user, account, "4000.00")
    user.call("PATCH", f"{path}/recurring-payment", {"bankAccount": {"clearingNo": "5001", "accountNo": "1000020"}})
    payment = user.call("POST", f"{path}/payments", {"amount": 1, "paymentDate": "2027-01-01", "reference": "first"})
    card = user.call("POST", f"{path}/cards", {"PanTrunc": "1234", "cardHolder": {"name": "User"}})
    wallet = user.call("POST", "/v1/wallets/")["id"]
    own = {"number": "4729333012967719", "cardholder_name": "JOHN DOE", "cvv": "999", "expires_at": "2099-01-01"}
    own_card = user.call("POST", f"/v1/wallets/{wallet}/creditcards/", {**own, "wallet": wallet, "monthly_billing_day": 9, "limit": 900})
    purchase = user.call("POST", "/v1/purchases/", {"wallet": wallet, "value": 10})
    plan = {"currency_id": 1, "concept": "Laptop", "amount": 120, "start_date": "2027-01-01", "count": 12}
    registration = {"pan": "4548812049400004", "year": 49, "month": 12, "cvv": "123", "cardusername": "User"}
    stored = user.call("POST", "/creditcard", registration)["idcreditcard"]
    user.call("POST", f"{LEDGER}/bank-files", b"date,amount,reference\n2027-01-01,5.00,1\n")
    stack.go_to("2027-02-16T08:00:00Z")
    user.call("POST", f"{path}/apply-for-raised-credit-limit", {"creditLimit": 20000})
    return {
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
        "eventId": user.call("GET", f"{LEDGER}/events")["items"][0]["id"],
        "bankFileId": 1,
        "autogiroFileId": 1,
        "applicationId": 1,
    }


def fuzz(stack: Stack, token: str, ids: dict[str, object], selection: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        config = "".join(f'"path.{name}" = {json.dumps(str(value))}\n' for name, value in ids.items())
        Path(scratch, "schemathesis.toml").write_text(f"[parameters]\n{config}")
        command = ["schemathesis", "run", f"{stack.api.url}/openapi.json", "--checks", CHECKS, "--seed", "1"]
        command += ["--phases", "examples,coverage,fuzzing", "--max-examples", "25", "--workers", "2"]
        command += ["--suppress-health-check", "all", "--request-timeout", "60"]
        # A bank that fails is a documented 500, so registrations do not wait for the bank.
        command += ["--header", f"Authorization: Bearer {token}", "--header", "Prefer: respond-async"]
        subprocess.run([*command, *selection], cwd=scratch, check=True)


def main() -> None:
    with local_stack("2027-01-01T08:00:00Z") as stack:
        token = stack.token("user", "operator seller topup")
        fuzz(stack, token, furnish(stack, stack.api.with_token(token)), ["--exclude-path-regex", APART])
        # These get a ledger where nothing happens: one without sellers rightly answers authorizations with 501,
        # and a made-up webhook must never be called.
        fuzz(stack, stack.token("user", "operator", "502"), {"ledger": "502"}, ["--include-path-regex", APART])


if __name__ == "__main__":
    main()
