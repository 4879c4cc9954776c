"""Runs each built bootstrap under SAM's runtime emulator, with its sample event, against the local stack."""

import base64
import datetime
import json
import platform
from pathlib import Path

import samcli

from stack import ROOT, TARGET, Api, buy, expect, free_port, local_stack, open_account, serving

MACHINE = "arm64" if platform.machine() in ("aarch64", "arm64") else "x86_64"
EMULATOR = Path(samcli.__file__).parent / "local" / "rapid" / f"aws-lambda-rie-{MACHINE}"


def invoke(function: str, event: str, environment: dict[str, str]) -> dict[str, object]:
    port = free_port()
    addresses = ["--runtime-interface-emulator-address", f"127.0.0.1:{port}"]
    addresses += ["--runtime-api-address", f"127.0.0.1:{free_port()}"]
    with serving([EMULATOR, *addresses, TARGET / "lambda" / function / "bootstrap"], port, environment):
        answer = Api(f"http://127.0.0.1:{port}").call("POST", "/2015-03-31/functions/function/invocations", json.loads(event))
        expect("errorMessage" not in answer, f"{function} answered {answer}")
        expect(200 <= answer.get("statusCode", 200) < 300 and not answer.get("batchItemFailures"), f"{function}: {answer}")
        return dict(answer)


def main() -> None:
    EMULATOR.chmod(0o755)
    # The bootstraps go by the real clock, so by theirs the account has a bill to come that the stack has not made.
    opened = datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=40)
    with local_stack(opened.isoformat()) as stack:
        token = stack.token("sample", "operator seller topup")
        staff = stack.api.with_token(token)
        account = open_account(staff, "sample")
        buy(staff, account, "1000.00")

        answers = {}
        functions = sorted(folder.name for folder in (ROOT / "functions").iterdir())
        for function in sorted(functions, key=lambda name: name != "billing-worker"):
            event = (ROOT / "events" / f"{function}.json").read_text().replace("TOKEN", token)
            answers[function] = invoke(function, event, stack.environment())
            print(f"{function}: {answers[function].get('statusCode', 'done')}")
            if function == "billing-worker":
                expect(staff.call("GET", account["bills"])["items"], "the worker made a bill")

        expect(base64.b64decode(str(answers["documents"]["body"])).startswith(b"%PDF"), "the PDF came through whole")
        expect(staff.call("GET", account["@id"])["reservedAmount"] == "249.50", "the authorization is on the account")


if __name__ == "__main__":
    main()
