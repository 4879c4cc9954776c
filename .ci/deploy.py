"""Deploys the template into ministack, then buys, bills, mails and verifies a card through its gateway.

The local stack stands beside it as the token issuer and the bank.
"""

import contextlib
import datetime
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import boto3

from stack import CARDLEDGER, LEDGER, ROOT, Api, Stack, buy, expect, free_port, local_stack, open_account, serving, wait_for

BUILD = ROOT / ".aws-sam" / "build"


def client(service: str, endpoint: str) -> Any:
    session: Any = boto3.Session(aws_access_key_id="local", aws_secret_access_key="local", region_name="us-east-1")
    return session.client(service, endpoint_url=endpoint)


def deploy(name: str, environment: dict[str, str], parameters: dict[str, str], template: Path = BUILD / "template.yaml") -> dict[str, str]:
    """Returns the stack's outputs."""
    command = ["sam", "deploy", "--stack-name", name, "--template-file", str(template), "--s3-bucket", "artifacts", "--no-progressbar"]
    command += ["--capabilities", "CAPABILITY_IAM", "--no-confirm-changeset", "--parameter-overrides"]
    command += [f"{key}={value}" for key, value in parameters.items()]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
    expect(done.returncode == 0, f"sam deploy:\n{done.stdout[-6000:]}{done.stderr[-2000:]}")
    stack = client("cloudformation", environment["AWS_ENDPOINT_URL"]).describe_stacks(StackName=name)["Stacks"][0]
    return {output["OutputKey"]: output["OutputValue"] for output in stack["Outputs"]}


def gateway(outputs: dict[str, str], endpoint: str) -> Api:
    api_id, port = outputs["Url"].split("//")[1].split(".")[0], endpoint.rsplit(":", 1)[1]
    return Api(endpoint, {"Host": f"{api_id}.execute-api.localhost:{port}"})


def bill_through_the_queue(stack: Stack, endpoint: str, table: str, staff: Api) -> None:
    """A deployed clock cannot be moved, so an account from 40 days ago is copied in, and the schedule finds it due."""
    at_home = stack.api.with_token(stack.token("staff", "operator seller"))
    account = [open_account(at_home, "earlier") for _ in range(2)][-1]
    buy(at_home, account, "4000.00")
    source, dynamodb = client("dynamodb", stack.environment()["AWS_ENDPOINT_URL_DYNAMODB"]), client("dynamodb", endpoint)
    partition = {"S": f"501#account#{account['accountNo']}"}
    its_own = (partition["S"], "501#authorization#", "501#invoice#", "501#payable#")
    items = [item for item in source.scan(TableName="MainTable")["Items"] if item["pk"]["S"].startswith(its_own)]
    for item in sorted(items, key=lambda item: item["sk"]["S"] == "account"):
        dynamodb.put_item(TableName=table, Item=item)

    # The table is watched directly, since reading the account through the API would make the bill by itself.
    key = {"pk": partition, "sk": {"S": "document#000001"}}
    wait_for("the scheduler and the billing worker", lambda: dynamodb.get_item(TableName=table, Key=key).get("Item"), 150)
    bill = staff.call("GET", account["bills"])["items"][-1]
    expect(bill["billAmount"] == "200.00", f"the bill is {bill}")
    expect(staff.send("GET", bill["document"]).startswith(b"%PDF"), "the bill's PDF")


def verify_a_card(stack: Stack, holder: Api) -> None:
    def statement() -> Any:
        return stack.api.call("GET", "/sandbox/bank/charges")["items"]

    registration = {"pan": "4548812049400004", "year": 49, "month": 12, "cvv": "123", "cardusername": "Holder"}
    card = holder.call("POST", "/creditcard", registration)["idcreditcard"]
    wait_for("the charge", lambda: holder.call("GET", f"/creditcard/{card}")["verification"] == "charged")
    validation = {"idcreditcard": card, "amount": statement()[0]["amount"]}
    expect(holder.call("POST", "/creditcardvalidation", validation)["validated"], "the card is validated")
    wait_for("the refund", lambda: statement()[0]["refunded"])
    expect(len(statement()) == 1, "the card was charged once")


def exercise(stack: Stack, environment: dict[str, str]) -> None:
    endpoint, home = environment["AWS_ENDPOINT_URL"], stack.environment()
    names = ["TokenIssuer", "TokenAudience", "TokenKeysUrl", "PosUrl", "PosQueryUrl", "PosMerchantCode"]
    settings = ["TOKEN_ISSUER", "TOKEN_AUDIENCE", "TOKEN_KEYS_URL", "POS_URL", "POS_QUERY_URL", "POS_MERCHANT_CODE"]
    outputs = deploy("cardledger", environment, {name: home[setting] for name, setting in zip(names, settings, strict=True)})
    merchant_secret = (stack.data / "possecret.secret").read_text()
    client("secretsmanager", endpoint).put_secret_value(SecretId=outputs["PosSecret"], SecretString=merchant_secret)
    print("deployed")

    staff = gateway(outputs, endpoint).with_token(stack.token("staff", "operator seller"))
    staff.call(
        "PUT",
        "/ledger/ledgers/v1/501",
        {"currency": "SEK", "timeZone": "Europe/Stockholm", "sellers": ["1"], "mail": {"from": "bills@example.com"}},
    )
    client("sesv2", endpoint).create_email_identity(EmailIdentity="bills@example.com")
    account = open_account(staff, "first", {"email": "first@example.com"})
    buy(staff, account, "249.50")
    expect(staff.call("GET", f"{LEDGER}/accounts")["items"][0]["totalBalance"] == "-249.50", "the purchase is booked")
    print("bought")
    rise = {"from": str(datetime.date.today() + datetime.timedelta(days=40)), "terms": {"billFee": 29}, "reason": "Postage"}
    change = staff.call("POST", f"{account['@id']}/term-changes", rise)["@id"]
    bill_through_the_queue(stack, endpoint, outputs["MainTable"], staff)
    print("billed")
    delivery = wait_for("the mail worker", lambda: (own := staff.call("GET", change)["delivery"])["sentAt"] and own)
    expect(delivery["channel"] == "email", f"the emulator's SES has taken the notice: {delivery}")
    print("mailed")
    verify_a_card(stack, gateway(outputs, endpoint).with_token(stack.token("holder")))
    print("verified a card")

    for command in ["verify", "failed", "rotate-keys", "reseal"]:
        target = ["--table", outputs["MainTable"], "--keys", outputs["Keys"]]
        subprocess.run([CARDLEDGER, command, *target], env=environment, check=True)

    # With the default parameters the stack makes its own pool. Its functions are never run: they would call Cognito.
    pool = deploy("with-pool", environment, {"AllowedOrigins": "https://shop.example", "SecondFactor": "required"})["UserPool"]
    client("cloudformation", endpoint).delete_stack(StackName="with-pool")
    print(f"deployed with the pool {pool}")


@contextlib.contextmanager
def emulated_aws() -> Iterator[dict[str, str]]:
    """Yields the environment that points the tools at it."""
    expect((BUILD / "template.yaml").exists(), "sam build has run; without it SAM would upload the checkout")
    port = free_port()
    with tempfile.TemporaryDirectory() as scratch:
        environment = {
            **os.environ,
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
            "GATEWAY_PORT": str(port),
            "BIND_HOST": "127.0.0.1",
            "SFTP_ENABLED": "0",
            "IOT_MTLS_ENABLED": "0",
            "SAM_CLI_POLL_DELAY": "1",
            "TMPDIR": scratch,
        }
        with serving([ROOT / ".ci" / "tools" / "ministack" / "bin" / "python", "-m", "ministack"], port, environment):
            client("s3", environment["AWS_ENDPOINT_URL"]).create_bucket(Bucket="artifacts")
            yield environment


def main() -> None:
    opened = datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=40)
    with local_stack(opened.isoformat()) as stack, emulated_aws() as environment:
        exercise(stack, environment)


if __name__ == "__main__":
    main()
