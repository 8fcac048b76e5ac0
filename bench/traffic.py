"""Users who keep working while the database changes under the servers. Each reply must be right, or 503."""

import json
import os
import random
import secrets
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

from machine import Server, free_port

ME = "/auth/v1/user/me"
# The users of replica N's traffic are `steady-N`, `toggled-N` and `signed-in-N`.
MOST_REPLICAS = 2
REFRESHES_PER_SIGN_IN = 50


@dataclass
class Installation:
    """A database, and the binary that is run on it."""

    binary: Path
    url: str
    work: Path

    def _env(self) -> dict[str, str]:
        return {"PATH": os.environ["PATH"], "USERME_DATABASE__URL": self.url, "USERME_SERVER__WORKERS": "1"}

    def run(self, *arguments: str, stdin: str = "") -> str:
        command = [str(self.binary), *arguments]
        done = subprocess.run(command, env=self._env(), input=stdin, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{command} failed: {done.stderr}")
        return done.stdout.strip()

    def serve(self, name: str) -> Server:
        port = free_port()
        env = {**self._env(), "USERME_SERVER__LISTEN": f"127.0.0.1:{port}"}
        return Server([self.binary, "serve"], port, self.work / f"{name}.log", env)


class Accounts:
    """The users whom the traffic acts as."""

    def __init__(self, site: Installation) -> None:
        subs = [f"{role}-{n}" for role in ["steady", "toggled", "signed-in"] for n in range(MOST_REPLICAS)]
        users = [{"sub": sub, "username": sub} for sub in subs]
        users.append({"sub": "admin", "internal_user_type": "administrator"})
        site.run("users", "import", "-", stdin="\n".join(map(json.dumps, users)))
        self.password = secrets.token_urlsafe()
        for n in range(MOST_REPLICAS):
            site.run("users", "set-password", f"signed-in-{n}", stdin=self.password)
        self.tokens = {sub: site.run("token", "issue", sub) for sub in subs}
        self.admin = site.run("token", "issue", "admin", "--scope", "userme:admin")


class Stopped(Exception):
    """The traffic has been asked to end."""


@dataclass
class Record:
    """The times at which one replica gave a right answer other than 503."""

    checks: list[float] = field(default_factory=list)
    writes: list[float] = field(default_factory=list)


class Traffic:
    def __init__(self, replicas: Sequence[Server], accounts: Accounts) -> None:
        self.replicas = replicas
        self.accounts = accounts
        self.records = [Record() for _ in replicas]
        self.faults: list[str] = []
        # These three hold only what was acknowledged.
        self.blocked: list[str] = []
        self.refreshes: list[float] = []
        self.toggles: list[float] = []
        self.unavailable: list[float] = []
        self._stop = threading.Event()

    @contextmanager
    def running(self) -> Iterator["Traffic"]:
        workers = [self._check, self._toggle, self._block, self._refresh]
        threads = [
            threading.Thread(target=self._work, args=(worker, replica))
            for worker in workers
            for replica in range(len(self.replicas))
        ]
        for thread in threads:
            thread.start()
        try:
            yield self
        finally:
            self._stop.set()
            for thread in threads:
                thread.join()

    def is_served_since(self, moment: float) -> bool:
        """Whether every replica has answered a check and a write since then. It ends the run on a fault."""
        self.fail_on_faults()
        return all(times and times[-1] > moment for record in self.records for times in [record.checks, record.writes])

    def fail_on_faults(self) -> None:
        if self.faults:
            raise SystemExit("\n".join(self.faults))

    def fail_on_lost_blocks(self, sql: Callable[[str], str]) -> None:
        acknowledged = set(self.blocked)
        lost = acknowledged - set(sql("SELECT sub FROM users WHERE status = 'BLOCKED'").split())
        if lost:
            raise SystemExit(f"acknowledged blocks were lost: {sorted(lost)}")

    def _work(self, worker: Callable[[int], None], replica: int) -> None:
        try:
            while True:
                worker(replica)
        except Stopped:
            pass
        except (AssertionError, HTTPException, OSError, KeyError, ValueError) as fault:
            self.faults.append(f"{worker.__name__} on replica {replica}: {fault!r}")

    def _call(self, replica: int, method: str, path: str, token: str, body: object, expected: int) -> Any:
        """Repeats a request until it gets something other than 503."""
        headers = {"x-device-id": "traffic", **({"authorization": f"Bearer {token}"} if token else {})}
        while not self._stop.wait(0.01 if method == "GET" else 0.1):
            connection = HTTPConnection("127.0.0.1", self.replicas[replica].port, timeout=30)
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            reply = connection.getresponse()
            text = reply.read().decode()
            connection.close()
            if reply.status == 503:
                self.unavailable.append(time.monotonic())
                continue
            if reply.status != expected:
                raise AssertionError(f"{method} {path} answered {reply.status}, not {expected}: {text}")
            record = self.records[replica]
            (record.checks if method == "GET" else record.writes).append(time.monotonic())
            return json.loads(text)
        raise Stopped

    def _me(self, replica: int, sub: str, token: str) -> Any:
        profile = self._call(replica, "GET", ME, token, None, 200)
        if profile["sub"] != sub:
            raise AssertionError(f"the token of {sub} got {profile}")
        return profile

    def _patch(self, replica: int, sub: str, change: dict[str, str]) -> None:
        self._call(replica, "PATCH", f"/admin/v1/users/{sub}", self.accounts.admin, change, 200)

    def _check(self, replica: int) -> None:
        sub = f"steady-{random.randrange(MOST_REPLICAS)}"
        self._me(replica, sub, self.accounts.tokens[sub])

    def _toggle(self, replica: int) -> None:
        """After each acknowledged change, every replica must show it at once."""
        sub = f"toggled-{replica}"
        token = self.accounts.tokens[sub]
        self._patch(replica, sub, {"status": "BLOCKED"})
        for other in range(len(self.replicas)):
            self._call(other, "GET", ME, token, None, 403)
        name = secrets.token_hex(8)
        self._patch(replica, sub, {"status": "ACTIVE", "name": name})
        for other in range(len(self.replicas)):
            if self._me(other, sub, token)["name"] != name:
                raise AssertionError(f"replica {other} gave a stale name")
        self.toggles.append(time.monotonic())

    def _block(self, replica: int) -> None:
        """These users stay blocked, so that a lost write can be found later."""
        sub = self._call(replica, "POST", "/admin/v1/users", self.accounts.admin, {}, 201)["sub"]
        self._patch(replica, sub, {"status": "BLOCKED"})
        self.blocked.append(sub)

    def _refresh(self, replica: int) -> None:
        """Each refresh uses the token that the last one gave, so a lost one breaks the chain."""
        sub = f"signed-in-{replica}"
        credentials = {"username": sub, "password": self.accounts.password}
        session = self._call(replica, "POST", "/auth/v1/signin", "", credentials, 200)
        for step in range(REFRESHES_PER_SIGN_IN + 1):
            other = (replica + step) % len(self.replicas)
            self._me(other, sub, session["access_token"])
            grant = {"grant_type": "refresh_token", "refresh_token": session["refresh_token"]}
            session = self._call(other, "POST", "/auth/v1/token", "", grant, 200)
            self.refreshes.append(time.monotonic())
        self._me(replica, sub, session["access_token"])

    def summary(self) -> str:
        checks = sum(len(record.checks) for record in self.records)
        return (
            f"{checks:,} login checks, {2 * len(self.toggles):,} changes that every replica showed at once, "
            f"{len(self.blocked):,} lasting blocks, {len(self.refreshes):,} refreshes, "
            f"{len(self.unavailable):,} replies of 503"
        )
