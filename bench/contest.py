"""One authorization: cardledger against the floor and the peers, in turns.

AWS and the issuer are stood in for by recorded answers, so that no database's time pads the ratios.
"""

import json
import random
import shutil
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

from distance import certify, far_away
from runtime import Answer, authorization, bootstrap, listening, running, spread
from seeding import partition
from stack import ROOT, TARGET, Stack, buy, expect, open_account

COLD_STARTS, REQUESTS = 300, 100
WARM_ROUNDS, FAR_WARM_ROUNDS = 100, 20
CONTENDERS: dict[str, list[str | Path]] = {
    "cardledger": bootstrap("authorizations"),
    "floor": bootstrap("floor"),
    "node": [shutil.which("node") or "node", TARGET / "bench" / "handler.cjs"],
    "python": [sys.executable, ROOT / "bench" / "peers" / "handler.py"],
}
PEERS = ("node", "python")


def order(turn: int) -> list[str]:
    """Drawn anew for each turn, since whoever follows a peer finds the processor's caches cold. The peers are slow, and
    far enough behind to be told with every tenth turn."""
    names = [name for name in CONTENDERS if turn <= 0 or turn % 10 == 0 or name not in PEERS]
    return random.Random(turn).sample(names, len(names))


class Recorded:
    def __init__(self, stack: Stack) -> None:
        staff = stack.api.with_token(stack.token("staff", "operator seller"))
        buy(staff, open_account(staff, "bench"), "100.00")
        items = [item for name in ("ledger", "account#1000001") for item in partition(stack, name) if name.startswith(item["sk"]["S"])]
        expect(len(items) == 2, "the ledger and the account are stored")

        key, home = rsa.generate_private_key(65537, 2048), stack.environment()
        claims = {"iss": home["TOKEN_ISSUER"], "aud": home["TOKEN_AUDIENCE"], "sub": "shop", "scope": "seller", "seller": "1"}
        self.token = jwt.encode({**claims, "exp": int(time.time()) + 3600}, key, "RS256", {"kid": "bench"})
        public = {**jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key(), as_dict=True), "kid": "bench", "alg": "RS256", "use": "sig"}
        answers = {
            "/keys": {"keys": [public]},
            "GetSecretValue": {"SecretString": (stack.data / "keys.secret").read_text()},
            "BatchGetItem": {"Responses": {"MainTable": items}, "UnprocessedKeys": {}},
            "BatchGetItem of the account": {"Responses": {"MainTable": items[1:]}, "UnprocessedKeys": {}},
            "TransactWriteItems": {},
        }
        self.answers = {name: json.dumps(answer).encode() for name, answer in answers.items()}
        self.calls: list[str] = []
        self.last_request = b""

    def respond(self, path: str, headers: Mapping[str, str], body: bytes) -> Answer:
        name = headers.get("x-amz-target", path).split(".")[-1]
        self.calls.append(name)
        self.last_request = body
        name += " of the account" if name == "BatchGetItem" and b"501#ledger" not in body else ""
        return {"Content-Type": "application/json"}, self.answers[name]


def interval(ours: list[float], floor: list[float]) -> str:
    """Where the ratio of the medians lies in 95 of 100 samples that are drawn again from these turns."""
    turns, dice = list(zip(ours, floor, strict=True)), random.Random(0)
    samples = (zip(*dice.choices(turns, k=len(turns)), strict=True) for _ in range(1000))
    low, *_, high = statistics.quantiles((statistics.median(own) / statistics.median(bare) for own, bare in samples), n=40)
    return f"{low:.2f}–{high:.2f}"


def report(title: str, figures: Mapping[str, list[float]]) -> None:
    medians = {name: statistics.median(values) for name, values in figures.items()}
    print(f"{title}: " + ", ".join(f"{name} {spread(values)}" for name, values in figures.items()))
    ours, peer = medians["cardledger"], min(medians[name] for name in PEERS)
    print(f"  {ours / medians['floor']:.2f} times the floor ({interval(figures['cardledger'], figures['floor'])})")
    print(f"  the faster peer takes {peer / ours:.1f} times as long")


def run(stack: Stack, is_far: bool = False) -> None:
    """Far away, each service is a host of its own, behind TLS and a delay."""
    recorded, environment = Recorded(stack), {**stack.environment(), "AWS_DEFAULT_REGION": "us-east-1", "NODE_NO_WARNINGS": "1"}
    environment.pop("SETTINGS_SECONDS", None)
    services = [name for name in environment if name.startswith("AWS_ENDPOINT_URL")] + ["TOKEN_KEYS_URL"]
    with ExitStack() as held:
        if is_far:
            authority, tls = certify(stack.data)
            address = held.enter_context(listening(recorded.respond, tls))
            environment |= {name: f"https://{held.enter_context(far_away(address))}" for name in services}
            environment |= dict.fromkeys(("AWS_CA_BUNDLE", "NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"), str(authority))
        else:
            environment |= dict.fromkeys(services, f"http://{held.enter_context(listening(recorded.respond))}")
        environment["TOKEN_KEYS_URL"] += "/keys"
        compete(recorded, environment, FAR_WARM_ROUNDS if is_far else WARM_ROUNDS)


def compete(recorded: Recorded, environment: dict[str, str], warm_rounds: int) -> None:
    cold: dict[str, list[float]] = defaultdict(list)
    warm: dict[str, list[float]] = defaultdict(list)
    # The others write the very items that cardledger does.
    with running(CONTENDERS["cardledger"], environment) as function:
        function.invoke(authorization(recorded.token))
    written = [action["Put"]["Item"] for action in json.loads(recorded.last_request)["TransactItems"]]
    environment["NEW_ITEMS"] = json.dumps([item for item in written if item["sk"]["S"] != "account"])
    for turn in range(COLD_STARTS):
        for name in order(turn):
            event = authorization(recorded.token)
            recorded.calls.clear()
            with running(CONTENDERS[name], environment) as function:
                expect(function.invoke(event)["statusCode"] == 201, f"{name} authorizes")
                cold[name].append((function.answered - function.started) * 1000)
            if turn == 0:
                print(f"A cold {name} calls {', '.join(recorded.calls)}")
    report("Cold start, ms", cold)

    with ExitStack() as processes:
        functions = {name: processes.enter_context(running(command, environment)) for name, command in CONTENDERS.items()}
        # The first rounds are left out, so that the peers' compilers have warmed up.
        for turn in range(-5, warm_rounds):
            for name in order(turn):
                function = functions[name]
                before = function.cpu_ms()
                for _ in range(REQUESTS):
                    expect(function.invoke(authorization(recorded.token))["statusCode"] == 201, f"{name} authorizes")
                warm[name] += [(function.cpu_ms() - before) / REQUESTS] if turn >= 0 else []
        report("Warm CPU, ms a request", warm)
        print("Peak memory, MB: " + ", ".join(f"{name} {function.peak_mb():.1f}" for name, function in functions.items()))
