"""Lambda's side of the Runtime API: it starts a function's process, hands it events and measures it."""

import json
import queue
import ssl
import statistics
import subprocess
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from stack import ROOT, TARGET, expect

Answer = tuple[dict[str, str], bytes]
Respond = Callable[[str, Mapping[str, str], bytes], Answer]


@contextmanager
def listening(respond: Respond, tls: ssl.SSLContext | None = None) -> Iterator[str]:
    """Yields the host and port of a server that answers each path, headers and body with 200."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version, disable_nagle_algorithm, wbufsize = "HTTP/1.1", True, -1

        def do_GET(self) -> None:
            asked = {name.lower(): value for name, value in self.headers.items()}
            headers, body = respond(self.path, asked, self.rfile.read(int(asked.get("content-length", 0))))
            self.send_response_only(202 if self.path.endswith("/response") else 200)
            for name, value in {**headers, "Content-Length": str(len(body))}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_GET

    class Server(ThreadingHTTPServer):
        request_queue_size = 64

        def handle_error(self, request: Any, client_address: Any) -> None:
            """A function is killed with its connections open."""

    with Server(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True, do_handshake_on_connect=False)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


class Function:
    def __init__(self) -> None:
        self.events: queue.Queue[bytes] = queue.Queue()
        self.answers: queue.Queue[tuple[float, bytes]] = queue.Queue()
        self.started = self.answered = 0.0
        self.pid = 0
        self.log = Path()

    def respond(self, path: str, _: Mapping[str, str], body: bytes) -> Answer:
        if not path.endswith("/next"):
            self.answers.put((time.perf_counter(), body))
            return {}, b"{}"
        event, deadline = self.events.get(), str(int(time.time() + 120) * 1000)
        names = ["Aws-Request-Id", "Deadline-Ms", "Invoked-Function-Arn"]
        return {f"Lambda-Runtime-{name}": value for name, value in zip(names, [str(uuid.uuid4()), deadline, "bench"], strict=True)}, event

    def await_exit(self, process: subprocess.Popen[bytes]) -> None:
        self.answers.put((0, json.dumps({"errorMessage": f"it ended with {process.wait()}"}).encode()))

    def invoke(self, event: object) -> Any:
        self.events.put(json.dumps(event).encode())
        self.answered, body = self.answers.get(timeout=180)
        answer = json.loads(body)
        expect("errorMessage" not in answer and not answer.get("batchItemFailures"), f"the function answered {answer}")
        return answer

    def cpu_ms(self) -> float:
        return sum(int(task.read_text().split()[0]) for task in Path(f"/proc/{self.pid}/task").glob("*/schedstat")) / 1e6

    def peak_mb(self) -> float:
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def bootstrap(name: str) -> list[str | Path]:
    return [TARGET / "lambda" / name / "bootstrap"]


@contextmanager
def running(command: Sequence[str | Path], environment: Mapping[str, str]) -> Iterator[Function]:
    function = Function()
    with listening(function.respond) as address, tempfile.NamedTemporaryFile() as log:
        own = {"RUNTIME_API": address, "FUNCTION_NAME": "bench", "FUNCTION_VERSION": "1", "FUNCTION_MEMORY_SIZE": "128"}
        variables = {**environment, **{f"AWS_LAMBDA_{name}": value for name, value in own.items()}, "AWS_EC2_METADATA_DISABLED": "true"}
        function.started, function.log = time.perf_counter(), Path(log.name)
        with subprocess.Popen(command, env=variables, stdout=log) as process:
            function.pid = process.pid
            threading.Thread(target=function.await_exit, args=(process,), daemon=True).start()
            try:
                yield function
            finally:
                with suppress(ProcessLookupError):
                    process.kill()


def sample(name: str, token: str = "") -> Any:
    return json.loads((ROOT / "events" / f"{name}.json").read_text().replace("TOKEN", token))


def authorization(token: str, account: str = "1000001") -> Any:
    """An event for a new authorization, with an idempotency key."""
    event, key = sample("authorizations", token), str(uuid.uuid4())
    changes = {"sellerAuthorizationTransactionId": key, "accountNo": account, "authorizationAmount": "1.00"}
    event["headers"]["idempotency-key"], event["body"] = key, json.dumps({**json.loads(event["body"]), **changes})
    return event


def spread(values: Sequence[float]) -> str:
    """The median, and the first and the third quartile."""
    low, middle, high = statistics.quantiles(values)
    return f"{middle:.2f} ({low:.2f}–{high:.2f})"
