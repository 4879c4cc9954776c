"""What the checks on the built binaries share: servers on loopback, and calls to them."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
CARDLEDGER = TARGET / "debug" / "cardledger"
LEDGER = "/ledger/credit-account/v1/501"
AUTHORIZATIONS = "/ledger/credit-account-acquiring/v1/501/authorizations"

T = TypeVar("T")

# A proxy in the environment must not get requests that are meant for loopback.
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def expect(holds: object, what: str) -> None:
    if not holds:
        raise SystemExit(f"failed: {what}")


def wait_for(what: str, look: Callable[[], T | None], seconds: int = 90) -> T:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if found := look():
                return found
        time.sleep(0.1)
    raise SystemExit(f"failed: waited {seconds} s for {what}")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def serving(command: Sequence[str | Path], port: int, env: Mapping[str, str] | None = None) -> Iterator[None]:
    """Runs a server until the block ends, and shows the end of its output if the block fails."""
    with tempfile.TemporaryFile() as output:
        server = subprocess.Popen(command, env=env, stdout=output, stderr=output, start_new_session=True)
        try:
            wait_for(f"{command[0]} to listen", lambda: socket.create_connection(("127.0.0.1", port))).close()
            yield
        except BaseException:
            output.seek(0)
            print(output.read().decode(errors="replace")[-4000:])
            raise
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(server.pid, 9)
            server.wait()


@dataclass(frozen=True)
class Api:
    url: str
    headers: Mapping[str, str] = field(default_factory=dict)

    def with_token(self, token: str) -> "Api":
        return replace(self, headers={**self.headers, "Authorization": f"Bearer {token}"})

    def send(self, method: str, path: str, body: object = None) -> bytes:
        data = body if isinstance(body, bytes) or body is None else json.dumps(body).encode()
        kind = "application/octet-stream" if isinstance(body, bytes) else "application/json"
        request = urllib.request.Request(self.url + path, data, {"Content-Type": kind, **self.headers}, method=method)
        try:
            with OPENER.open(request, timeout=120) as response:
                return bytes(response.read())
        except urllib.error.HTTPError as error:
            raise SystemExit(f"failed: {method} {path} answered {error.code}: {error.read()!r}") from None

    def call(self, method: str, path: str, body: object = None) -> Any:
        # Amounts stay the text that they were sent as.
        return json.loads(self.send(method, path, body) or "null", parse_float=str)


@dataclass(frozen=True)
class Stack:
    api: Api
    data: Path

    def token(self, sub: str, scope: str = "", ledger: str = "501") -> str:
        grant = {"sub": sub, "scope": scope, "seller": "1", "ledger": ledger}
        return str(self.api.call("POST", "/sandbox/tokens", grant)["token"])

    def go_to(self, instant: str) -> None:
        self.api.call("POST", "/sandbox/clock", {"now": instant})

    def environment(self) -> dict[str, str]:
        return dict(json.loads((self.data / "env.json").read_text())["Parameters"])


@contextlib.contextmanager
def local_stack(clock: str | None, stored: Path | None = None) -> Iterator[Stack]:
    """A new one, or one on a copy of a stored data set, which has its own clock."""
    port = free_port()
    with tempfile.TemporaryDirectory() as data:
        if stored:
            shutil.copytree(stored, data, dirs_exist_ok=True)
        with serving([CARDLEDGER, "serve", "--port", str(port), "--data", data, *(["--clock", clock] if clock else [])], port):
            api = Api(f"http://127.0.0.1:{port}")
            api.call("GET", "/health")
            yield Stack(api, Path(data))


def open_account(staff: Api, customer: str, details: object = None) -> Any:
    """`staff` has the operator's role."""
    staff.call("PUT", f"{LEDGER}/profiles/standard", {})
    opening = {"accountProfileType": "standard", "customerNo": customer, "creditLimit": 10000, "customer": details}
    return staff.call("POST", f"{LEDGER}/accounts", opening)


def buy(seller: Api, account: Any, amount: str, shop: str = "Store") -> Any:
    """Returns the authorization."""
    number = os.urandom(4).hex()
    request = {
        "sellerAuthorizationTransactionId": number,
        "sellerNumber": "1",
        "accountNo": account["accountNo"],
        "pointOfSale": shop,
        "authorizationAmount": amount,
        "currency": "SEK",
    }
    authorization = seller.call("POST", AUTHORIZATIONS, request)
    return seller.call("POST", f"{authorization['@id']}/captures", {"amount": amount, "invoiceNumber": number})
