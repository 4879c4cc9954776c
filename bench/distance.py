"""Stands between a function and a server, as the network does on AWS: TLS, and a delay on each round trip."""

import datetime
import ipaddress
import select
import socket
import socketserver
import ssl
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

ROUND_TRIP = 0.005


def certify(folder: Path) -> tuple[Path, ssl.SSLContext]:
    """A new authority's certificate, and what a server on loopback needs to show one from it. The keys are RSA, as AWS's are."""
    now, keys = datetime.datetime.now(datetime.UTC), {name: rsa.generate_private_key(65537, 2048) for name in ("authority", "server")}
    names = {name: x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)]) for name in keys}
    purposes: dict[str, x509.ExtensionType] = {
        "authority": x509.BasicConstraints(ca=True, path_length=None),
        "server": x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]),
    }
    for name, key in keys.items():
        day = datetime.timedelta(days=1)
        draft = x509.CertificateBuilder(
            names["authority"], names[name], key.public_key(), x509.random_serial_number(), now - day, now + day
        )
        certificate = draft.add_extension(purposes[name], critical=True).sign(keys["authority"], hashes.SHA256())
        (folder / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    secret = keys["server"].private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "server.key").write_bytes(secret)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem", folder / "server.key")
    return folder / "authority.pem", context


def relay(near: socket.socket, far: socket.socket) -> None:
    # Loopback connects at once, so TCP's own round trip is added to the first bytes.
    connected, other = time.perf_counter() + ROUND_TRIP, {near: far, far: near}
    under_way: deque[tuple[float, socket.socket, bytes]] = deque()
    for end in other:
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while other or under_way:
        wait = max(under_way[0][0] - time.perf_counter(), 0) if under_way else None
        for end in select.select(list(other), [], [], wait)[0]:
            if not (data := end.recv(1 << 16)):
                other.clear()
                break
            under_way.append((max(time.perf_counter(), connected) + ROUND_TRIP / 2, other[end], data))
        while under_way and under_way[0][0] <= time.perf_counter():
            _, end, data = under_way.popleft()
            end.sendall(data)


@contextmanager
def far_away(address: str) -> Iterator[str]:
    """Yields another host and port for the server at `address`."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", int(address.split(":")[1]))) as far:
                relay(self.request, far)

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"127.0.0.1:{server.server_address[1]}"
        server.shutdown()
