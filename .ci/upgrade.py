"""Deploys the released template into ministack, fills it with that release's data, and upgrades it with `./upgrade`."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

from deploy import BUILD, client, deploy, emulated_aws, gateway
from stack import CARDLEDGER, LEDGER, ROOT, Stack, expect, local_stack

RELEASE = "303f489"
DATA = ROOT / "tests" / "data" / "stored" / "format-1"

# What `sam deploy --guided` would have saved, before these two were changed.
SAVED = 'version = 0.1\n[default.deploy.parameters]\nparameter_overrides = "Architecture=\\"x86_64\\" PosUrl=\\"https://test.example\\""\n'

# The build has been made already, for this machine. What the script asks of it is noted.
SAM = """#!/bin/sh
if [ "$1" = build ]; then echo "$*" >{scratch}/built; else exec {sam} "$@" --config-file {scratch}/saved.toml --no-progressbar; fi
"""


def released_template(scratch: Path) -> Path:
    """With today's binaries as its code, since none of it runs before the upgrade."""
    template = subprocess.run(["git", "show", f"{RELEASE}:template.yaml"], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    template = re.sub(r"\n    Metadata: .*", "", template).replace("CodeUri: .", f"CodeUri: {BUILD / 'ConsoleFunction'}")
    (scratch / "released.yaml").write_text(template)
    return scratch / "released.yaml"


def copy_data(stack: Stack, endpoint: str, outputs: dict[str, str]) -> None:
    source, target = client("dynamodb", stack.environment()["AWS_ENDPOINT_URL_DYNAMODB"]), client("dynamodb", endpoint)
    for page in source.get_paginator("scan").paginate(TableName="MainTable"):
        # The local stack gives its second ledger a terminal as it starts. The data set has nothing else there.
        for item in (item for item in page["Items"] if item["pk"]["S"] != "502#ledger"):
            expect(item.get("fmt", {"N": "1"}) == {"N": "1"}, "the data is as the release left it")
            target.put_item(TableName=outputs["MainTable"], Item=item)
    client("secretsmanager", endpoint).put_secret_value(SecretId=outputs["Keys"], SecretString=(DATA / "keys.secret").read_text())


def upgrade(environment: dict[str, str], scratch: Path, change: str) -> "subprocess.CompletedProcess[str]":
    (scratch / "saved.toml").write_text(SAVED)
    (scratch / "sam").write_text(SAM.format(scratch=scratch, sam=shutil.which("sam")))
    (scratch / "sam").chmod(0o755)
    with_stand_in = {**environment, "PATH": f"{scratch}:{environment['PATH']}"}
    return subprocess.run([ROOT / "upgrade", "released", change], env=with_stand_in, capture_output=True, text=True, check=False)


def exercise(stack: Stack, environment: dict[str, str]) -> None:
    endpoint, home, scratch = environment["AWS_ENDPOINT_URL"], stack.environment(), Path(environment["TMPDIR"])

    def described(part: str, name: str) -> dict[str, str]:
        found: Any = client("cloudformation", endpoint).describe_stacks(StackName="released")["Stacks"][0]
        return {one[f"{name}Key"]: one[f"{name}Value"] for one in found[part]}

    given = {"TokenIssuer": home["TOKEN_ISSUER"], "TokenAudience": home["TOKEN_AUDIENCE"], "TokenKeysUrl": home["TOKEN_KEYS_URL"]}
    given |= {"Architecture": "arm64", "PosUrl": home["POS_URL"], "LogRetentionDays": "30"}
    outputs = deploy("released", environment, given, released_template(scratch))
    copy_data(stack, endpoint, outputs)
    before = described("Parameters", "Parameter")

    done = upgrade(environment, scratch, "ConsoleScopes=openid email")
    expect("no parameter ConsoleScopes" in done.stderr and not (scratch / "built").exists(), "a misspelt parameter stops it")
    done = upgrade(environment, scratch, "ConsoleScope=openid email")
    expect(done.returncode == 0, f"./upgrade:\n{done.stdout[-6000:]}{done.stderr[-2000:]}")
    expect("Architecture=arm64" in (scratch / "built").read_text(), "the build is for the stack's architecture")
    after = described("Parameters", "Parameter")
    expect({name: after[name] for name in before} == before | {"ConsoleScope": "openid email"}, f"{before} are kept, and are {after}")
    expect(
        "SecondFactor" in after and described("Outputs", "Output").items() >= outputs.items(),
        "the template is new, and its table and keys the same",
    )

    staff, stored = gateway(outputs, endpoint).with_token(stack.token("staff", "operator")), json.loads((DATA / "answers.json").read_text())
    for path in [f"{LEDGER}/accounts/1000001/payments", "/ledger/customers/v1/501/customer/owner"]:
        stored_path = next(known for known in stored if known.startswith(path))
        now, then = json.loads(staff.send("GET", stored_path)), stored[stored_path]["body"]
        expect(all(now[field] == value for field, value in then.items()), f"{stored_path} was {then}, and is {now}")
    subprocess.run([CARDLEDGER, "verify", "--table", outputs["MainTable"]], env=environment, check=True)
    print("upgraded, with its architecture, parameters and data")


def main() -> None:
    with local_stack(None, DATA) as stack, emulated_aws() as environment:
        exercise(stack, environment)


if __name__ == "__main__":
    main()
