"""The login check's p99 at a constant rate, while something heavy runs on its core."""

import json
import subprocess
from collections.abc import Callable
from contextlib import closing, suppress
from http.client import HTTPConnection
from itertools import count

import console
from accounts import Accounts, per_second
from directory import USERME, USERS, Database, user
from load import Client, Requests, Rotation, Unavailable
from machine import LOAD_CORE, ROOT, SERVER_CORE, Server, on_core, run

RATE = 5000


def p99_during(work: Callable[[], object], server: Server, requests: Requests) -> float:
    load = [ROOT / "target/release/steady-load", f"127.0.0.1:{server.port}", requests.path, RATE]
    command = [str(word) for word in on_core(LOAD_CORE, load)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as sender:
        assert sender.stdin and sender.stdout
        sender.stdout.readline()
        work()
        sender.stdin.close()
        p99 = sender.stdout.read()
    if sender.returncode:
        raise SystemExit("a check failed under the constant load")
    return float(p99)


def p99s(database: Database, accounts: Accounts, bare: Server, requests: Requests) -> dict[str, list[float]]:
    """For each disturbance, userme's milliseconds and the bare route's. It leaves more users behind."""
    server = database.serve(console.SETTINGS)
    Rotation(server, requests).warm_up()
    cookie = console.sign_in(database, server)
    files = [database.work / f"more-{number}.jsonl" for number in range(2)]
    for first, file in zip(count(USERS, USERS), files, strict=False):
        if not file.exists():
            file.write_text("".join(json.dumps(user(index)) + "\n" for index in range(first, first + USERS)))

    def try_sign_in(client: Client, caller: int, number: int) -> None:
        """A flood may be more than the core can hash, and then some of it is refused."""
        with suppress(Unavailable):
            accounts.sign_in(client, caller, number)

    def export() -> None:
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("GET", "/console/export", headers=cookie)
            reply = connection.getresponse()
            if sum(chunk.count(b"\n") for chunk in iter(lambda: reply.read(1 << 16), b"")) < USERS:
                raise SystemExit(f"the export answered {reply.status}, and was not whole")

    def import_more() -> None:
        quiet = {**database.env, "USERME_LOG__LEVEL": "error"}
        run(on_core(SERVER_CORE, [USERME, "users", "import", files.pop()]), quiet)

    disturbances: dict[str, Callable[[], object]] = {
        "a flood of password sign-ins": lambda: per_second(server, try_sign_in, 5),
        "a console export": export,
        "an import": import_more,
    }
    times = {name: [p99_during(work, one, requests) for one in [server, bare]] for name, work in disturbances.items()}
    server.stop()
    return times
