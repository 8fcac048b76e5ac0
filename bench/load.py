"""Sends login checks, and checks the replies."""

import json
import socket
from array import array
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPResponse
from itertools import accumulate, islice
from pathlib import Path
from string import Template

from directory import scrambled, sub_of
from machine import LOAD_CORE, ROOT, Command, Server, on_core, run

CONNECTIONS = 64
# A turn has so many requests ready, and goes round them if it needs more.
MOST_PER_TURN = 150_000
CHECKED_REPLIES = 1000


def http(first_line: str, *headers: str, body: str = "") -> str:
    return "\r\n".join([f"{first_line} HTTP/1.1", "Host: localhost", *headers, "", body])


BEARER = "Authorization: Bearer $TOKEN"
PLAIN = http("GET $PATH", BEARER)


@dataclass
class Sample:
    requests: int
    seconds: float
    p99_ms: float
    errors: int

    @staticmethod
    def from_wrk(output: str) -> "Sample":
        sample = Sample(**json.loads(output.splitlines()[-1]))
        if sample.errors:
            raise SystemExit(f"{sample.errors} of {sample.requests} requests failed")
        return sample


class Unavailable(SystemExit):
    """A reply of 503. Unless it is caught, it ends the run like any other failure."""


class Client:
    def __init__(self, server: Server) -> None:
        self.connection = HTTPConnection("127.0.0.1", server.port)

    def call(self, method: str, path: str, token: str, body: object = None) -> str:
        content = None if body is None else json.dumps(body).encode()
        # On one device, each sign-in takes the place of the last, and ends no other session.
        self.connection.request(method, path, content, {"Authorization": f"Bearer {token}", "x-device-id": "bench"})
        reply = self.connection.getresponse()
        text = reply.read().decode()
        if reply.status != 200:
            failure = Unavailable if reply.status == 503 else SystemExit
            raise failure(f"{method} {path} answered {reply.status}: {text}")
        return text

    def close(self) -> None:
        self.connection.close()


class Requests:
    """A file with a path and a token for each user, and the request that they are filled into.

    A reply is right if it holds its user's id, and `mark`.
    """

    def __init__(self, path: Path, template: str = PLAIN, mark: str = "技术部") -> None:
        self.path, self.template, self.mark = path, template, mark
        with path.open("rb") as lines:
            self.offsets = array("q", accumulate(map(len, lines), initial=0))[:-1]

    def __len__(self) -> int:
        return len(self.offsets)

    def filled(self, line: str) -> bytes:
        path, token = line.split()
        return Template(self.template).substitute(PATH=path, TOKEN=token, LENGTH=len(f"token={token}")).encode()

    def wrk(self, server: Server, first: int, count: int, seconds: int, connections: int = CONNECTIONS) -> Command:
        options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=5s", "-s", ROOT / "bench/requests.lua"]
        lines = [self.path, self.offsets[first], count, self.template]
        return on_core(LOAD_CORE, ["wrk", *options, f"http://127.0.0.1:{server.port}", "--", *lines])


@dataclass
class Rotation:
    """Each turn goes on where the last one stopped, so that every user is as active as any other."""

    server: Server
    requests: Requests
    sent: int = 0

    def turn(self, seconds: int) -> Sample:
        count = min(len(self.requests), MOST_PER_TURN)
        sample = Sample.from_wrk(run(self.requests.wrk(self.server, self.sent % len(self.requests), count, seconds)))
        self.sent += min(sample.requests, count)
        return sample

    def warm_up(self) -> None:
        while self.sent < len(self.requests):
            self.turn(3 if len(self.requests) <= MOST_PER_TURN else 10)

    def check_replies(self) -> str:
        """A sample of the tokens must each get their own user's reply. Returns the last body."""
        with socket.create_connection(("127.0.0.1", self.server.port), 10) as peer, self.requests.path.open() as lines:
            pairs = zip(lines, scrambled(range(len(self.requests))), strict=True)
            for line, index in islice(pairs, 0, None, len(self.requests) // CHECKED_REPLIES):
                peer.sendall(self.requests.filled(line))
                with HTTPResponse(peer) as reply:
                    reply.begin()
                    body = reply.read().decode()
                whole = f"{reply.headers}{body}"
                if reply.status != 200 or sub_of(index) not in whole or self.requests.mark not in whole:
                    raise SystemExit(f"the reply for user {sub_of(index)} was {reply.status}: {whole}")
        return body
