"""Sign-ins, refreshes and edits: as fast as they go, or at a steady rate beside the login checks."""

import json
import secrets
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import count

from directory import USERME, USERS, Database, sub_of, user
from load import Client
from machine import Server, run, say

CALLERS = 16
# Under load one call takes longer than the time between two.
STEADY_CALLERS, STEADY_PER_SECOND = 10, 100

# Gets the client of one caller, that caller's number, and the call's.
Call = Callable[[Client, int, int], None]


class Accounts:
    """The first few users, each with a password and a second session."""

    def __init__(self, database: Database) -> None:
        self.password = secrets.token_hex()
        self.refresh_tokens: dict[int, str] = {}
        run([USERME, "users", "create", "--username", "template"], database.env)
        command = [str(USERME), "users", "set-password", "template"]
        subprocess.run(command, env=database.env, input=self.password, text=True, check=True, capture_output=True)
        database.sql(f"""
            UPDATE users SET password_hash = (SELECT password_hash FROM users WHERE username = 'template')
            WHERE sub <= '{sub_of(CALLERS - 1)}' AND sub >= '{sub_of(0)}' AND sub IN (SELECT sub FROM sessions)""")
        self.admin = run([USERME, "token", "issue", sub_of(0), "--scope", "userme:admin"], database.env)

    def sign_everyone_in(self, server: Server) -> None:
        with closing(Client(server)) as client:
            for caller in range(CALLERS):
                self.sign_in(client, caller, 0)

    def sign_in(self, client: Client, caller: int, _: int) -> None:
        body = {"username": user(caller)["username"], "password": self.password}
        self.refresh_tokens[caller] = json.loads(client.call("POST", "/auth/v1/signin", "", body))["refresh_token"]

    def refresh(self, client: Client, caller: int, _: int) -> None:
        body = {"grant_type": "refresh_token", "refresh_token": self.refresh_tokens[caller]}
        self.refresh_tokens[caller] = json.loads(client.call("POST", "/auth/v1/token", "", body))["refresh_token"]

    def rename(self, client: Client, _: int, number: int) -> None:
        path = f"/admin/v1/users/{sub_of(number * 37 % USERS)}"
        client.call("PATCH", path, self.admin, {"name": f"{time.time():.2f}"})


def per_second(server: Server, call: Call, seconds: int, callers: int = CALLERS) -> float:
    started = time.monotonic()

    def repeat(caller: int) -> int:
        with closing(Client(server)) as client:
            made = 0
            while time.monotonic() < started + seconds:
                call(client, caller, made)
                made += 1
            return made

    with ThreadPoolExecutor(callers) as pool:
        return sum(pool.map(repeat, range(callers))) / (time.monotonic() - started)


@contextmanager
def steadily(server: Server, calls: list[Call]) -> Iterator[None]:
    """Makes each kind of call at a steady rate."""
    stop, started = threading.Event(), time.monotonic()

    def repeat(call: Call, caller: int) -> None:
        with closing(Client(server)) as client:
            for number in count(caller, STEADY_CALLERS):
                due = started + number / STEADY_PER_SECOND
                if stop.wait(max(0.0, due - time.monotonic())):
                    if time.monotonic() - due > 0.25:
                        say("warning: the steady calls fell behind, so this turn was easier than stated")
                    return
                call(client, caller, number)

    with ThreadPoolExecutor(STEADY_CALLERS * len(calls)) as pool:
        callers = [pool.submit(repeat, call, caller) for call in calls for caller in range(STEADY_CALLERS)]
        try:
            yield
        finally:
            stop.set()
        for caller in callers:
            caller.result()
