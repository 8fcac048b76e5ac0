"""Made-up users, the databases that hold them, and their tokens."""

import csv
import json
import os
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from machine import LOAD_CORE, ROOT, SERVER_CORE, Server, free_port, on_core, run

USERS, MANY = 100_000, 1_000_000
USERME = ROOT / "target/release/userme"
POSTGRES = ROOT / "scripts/postgres.sh"
EXAMPLE: dict[str, Any] = json.loads((ROOT / "crates/userme/example-user.json").read_text())


def sub_of(index: int) -> str:
    """Ids rise through the file, as in an export."""
    return str(19 * 10**17 + index * 4_194_319)


def user(index: int) -> dict[str, Any]:
    """The example user under other names. These come in no order, which is the hard case for an index."""
    n = index * 618_041 % 1_000_003
    email = f"zhangsan{n}@example.com"
    names = {
        "username": f"zhangsan{n}",
        "name": f"张三{n}",
        "email": email,
        "phone_number": f"+86 {13_000_000_000 + n}",
    }
    providers = [{**EXAMPLE["providers"][0], "provider_user_id": email}]
    return {**EXAMPLE, **names, "sub": sub_of(index), "user_id": sub_of(index), "providers": providers}


def write_users(path: Path, count: int) -> None:
    with path.open("w", newline="") as file:
        if path.suffix == ".jsonl":
            file.writelines(json.dumps(user(index), ensure_ascii=False) + "\n" for index in range(count))
            return
        table = csv.writer(file)
        table.writerow(EXAMPLE)
        for index in range(count):
            table.writerow(v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in user(index).values())


class Postgres:
    """With its default settings, fsync included."""

    def __init__(self, work: Path) -> None:
        self.work, self.port = work, free_port()
        self.programs = Path(run([POSTGRES, "bin"]))
        self.server = self._start(pinned=False)

    def _start(self, pinned: bool) -> Server:
        command = [POSTGRES, "run", self.work / "postgres", self.port]
        server = Server(on_core(SERVER_CORE, command) if pinned else command, self.port, self.work / "postgres.log")
        while subprocess.run([self.programs / "pg_isready", "-qh", "127.0.0.1", "-p", str(self.port)]).returncode:
            time.sleep(0.1)
        return server

    def move_to_server_core(self) -> None:
        self.server.stop()
        self.server = self._start(pinned=True)

    def url(self, name: str) -> str:
        return f"postgres://postgres@127.0.0.1:{self.port}/{name}"

    def distant_url(self, name: str) -> str:
        """Through a relay that puts it 1 ms away."""
        port = free_port()
        relay = [ROOT / "target/release/delaying-relay", f"127.0.0.1:{port}", f"127.0.0.1:{self.port}"]
        Server(on_core(LOAD_CORE, relay), port, self.work / "relay.log")
        return f"postgres://postgres@127.0.0.1:{port}/{name}"

    def sql(self, name: str, statement: str) -> None:
        run([self.programs / "psql", "-qX", "-v", "ON_ERROR_STOP=1", self.url(name), "-c", statement])


@dataclass
class Database:
    """SQLite, unless it has a `postgres`."""

    work: Path
    name: str
    postgres: Postgres | None

    def __post_init__(self) -> None:
        self.engine = "PostgreSQL" if self.postgres else "SQLite"
        self.file = self.work / f"{self.name}.db"
        url = self.postgres.url(self.name) if self.postgres else f"sqlite://{self.file}"
        self.env = {"PATH": os.environ["PATH"], "USERME_DATABASE__URL": url}
        if self.postgres:
            self.postgres.sql("postgres", f"CREATE DATABASE {self.name}")

    def sql(self, statement: str) -> None:
        if self.postgres:
            self.postgres.sql(self.name, statement)
        else:
            with closing(sqlite3.connect(self.file, timeout=30)) as connection:
                connection.executescript(statement)

    @contextmanager
    def session(self) -> Iterator[Callable[[str], object]]:
        """A connection that stays open. Each statement is committed when its call returns."""
        if not self.postgres:
            with closing(sqlite3.connect(self.file, timeout=30)) as connection:
                yield connection.executescript
            return
        command = [str(self.postgres.programs / "psql"), "-X", "-v", "ON_ERROR_STOP=1", self.postgres.url(self.name)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as psql:

            def commit(statement: str) -> None:
                assert psql.stdin and psql.stdout
                print(f"{statement};", file=psql.stdin, flush=True)
                if not psql.stdout.readline():
                    raise SystemExit(f"{statement} failed")

            yield commit

    def drop(self) -> None:
        if self.postgres:
            self.postgres.sql("postgres", f"DROP DATABASE {self.name}")
        else:
            self.file.unlink()

    def prepare(self, key: "SigningKey") -> None:
        """Gives each user the session `s-SUB`, and makes the first an administrator."""
        past, future = "'2020-01-01T00:00:00.000000Z'", "'2999-01-01T00:00:00.000000Z'"
        self.sql(f"""
            DELETE FROM signing_keys;
            INSERT INTO signing_keys VALUES ('{key.kid}', '{key.modulus}', 'AQAB', '{key.private}', {past}, NULL);
            INSERT INTO sessions
            (id, sub, client_id, device_id, user_agent, first_seen, last_seen, counts_from, expires_at, salt)
                SELECT 's-' || sub, sub, 'demo-env', 'device-' || sub, 'wrk', {past}, {past}, {past}, {future}, ''
                FROM users;
            UPDATE users SET internal_user_type = 'administrator' WHERE sub = '{sub_of(0)}'""")

    def serve(self, settings: dict[str, str] | None = None) -> Server:
        port = free_port()
        env = {**self.env, **(settings or {}), "USERME_SERVER__LISTEN": f"127.0.0.1:{port}"}
        return Server(on_core(SERVER_CORE, [USERME, "serve"]), port, self.work / "userme.log", env)


@dataclass
class SigningKey:
    """One key for every database, so that tokens are signed once."""

    kid: str
    modulus: str
    private: str

    @staticmethod
    def made_in(database: Database) -> "SigningKey":
        run([USERME, "keys", "rotate"], database.env)
        with closing(sqlite3.connect(database.file)) as connection:
            return SigningKey(*connection.execute("SELECT kid, modulus, private_key FROM signing_keys").fetchone())

    def write_requests(self, path: Path, indexes: range, other_claims: dict[str, str] | None = None) -> None:
        """Tokens as a sign-in gives them, each with its session."""
        now = int(time.time())
        fixed = {"aud": "demo-env", "project_id": "demo-env", "iss": "http://localhost:8080", "scope": "user"}
        fixed.update(other_claims or {})
        times = {"iat": now, "iat_us": now * 10**6, "exp": now + 86_400}
        claims = ({**fixed, **times, "sub": sub_of(index), "sid": f"s-{sub_of(index)}"} for index in scrambled(indexes))
        sign(["rsa", self.kid], claims, path, {"PKCS8": self.private.removeprefix("plain:")})


def outside_issuer(work: Path, requests: Path, indexes: range) -> dict[str, str]:
    """Writes tokens of an EdDSA issuer, serves its key, and returns the settings that trust it."""
    keys, port = work / "keys", free_port()
    keys.mkdir()
    fixed = {"iss": "outside", "aud": "demo-env", "iat": int(time.time()), "exp": int(time.time()) + 86_400}
    sign(["ed25519", str(keys / "set")], ({**fixed, "sub": sub_of(n)} for n in scrambled(indexes)), requests, {})
    Server([sys.executable, "-m", "http.server", "-b", "127.0.0.1", "-d", keys, port], port, work / "keys.log")
    return {"USERME_ISSUERS": json.dumps([{"issuer": "outside", "jwks_url": f"http://127.0.0.1:{port}/set"}])}


def scrambled(indexes: range) -> Iterator[int]:
    return (indexes[place * 7919 % len(indexes)] for place in range(len(indexes)))


def sign(arguments: list[str], claims: Iterable[dict[str, Any]], path: Path, env: dict[str, str]) -> None:
    with path.open("w") as output:
        command = ["node", str(ROOT / "bench/sign.mjs"), *arguments]
        with subprocess.Popen(
            command, env={**os.environ, **env}, stdin=subprocess.PIPE, stdout=output, text=True
        ) as signer:
            assert signer.stdin
            signer.stdin.writelines(json.dumps(one, separators=(",", ":")) + "\n" for one in claims)
    if signer.returncode:
        raise SystemExit("signing failed")
