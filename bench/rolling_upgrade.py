"""Migrates a large PostgreSQL database under a running older server, which must answer rightly or with 503."""

import argparse
import time
from itertools import pairwise
from pathlib import Path

from directory import Postgres
from machine import ROOT, run, say, wait_until, workspace
from traffic import Accounts, Installation, Traffic

# It names only columns that every release with sessions has.
FILL = """
    INSERT INTO users (sub, username, name, email, email_verified, phone_number, meta, created_at, updated_at)
        SELECT 1900000000000000000 + n, 'user' || n, 'User ' || n, 'user' || n || '@app.example', n % 2 = 0,
            '+86 ' || 13000000000 + n, jsonb_build_object('department', 'd' || n % 100), now(), now()
        FROM generate_series(1, {users}) n;
    INSERT INTO user_providers (sub, provider_id, provider_user_id) SELECT sub, 'github', sub FROM users;
    INSERT INTO sessions
            (id, sub, client_id, device_id, user_agent, first_seen, last_seen, counts_from, expires_at, salt)
        SELECT 's' || sub, sub, 'demo-env', 'd' || sub, '', now(), now(), now(), now() + interval '1 day', ''
        FROM users;
"""


def serve_a_while(traffic: Traffic) -> None:
    """Long enough for each kind of request, with a new sign-in."""
    moment = time.monotonic() + 10
    wait_until("the servers answer", 120, lambda: traffic.is_served_since(moment))


def longest_gap(times: list[float]) -> float:
    return max(later - earlier for earlier, later in pairwise(sorted(times)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="the binary of the release to upgrade from")
    parser.add_argument("--new", type=Path, default=ROOT / "target/debug/userme")
    parser.add_argument("--users", type=int, default=1_000_000, help="at most 10,000,000")
    arguments = parser.parse_args()
    if not 0 < arguments.users <= 10_000_000:
        parser.error("--users must be from 1 to 10,000,000")
    for binary in [arguments.old, arguments.new]:
        if not binary.is_file():
            parser.error(f"there is no binary at {binary}")

    with workspace() as work:
        postgres = Postgres(work)
        url = postgres.url("postgres")

        def sql(statement: str) -> str:
            return run([postgres.programs / "psql", "-qXAt", "-v", "ON_ERROR_STOP=1", url, "-c", statement])

        old = Installation(arguments.old.resolve(), url, work)
        new = Installation(arguments.new.resolve(), url, work)
        old.run("migrate")
        say(f"making {arguments.users:,} users, each with a provider and a session")
        sql(FILL.format(users=arguments.users))
        sql("VACUUM ANALYZE")
        accounts = Accounts(old)
        old_server = old.serve("old")

        with Traffic([old_server], accounts).running() as alone:
            serve_a_while(alone)
            began = time.monotonic()
            say(new.run("migrate"))
            migration = time.monotonic() - began
            serve_a_while(alone)
        with Traffic([old_server, new.serve("new")], accounts).running() as side_by_side:
            serve_a_while(side_by_side)
        for traffic in [alone, side_by_side]:
            traffic.fail_on_faults()
            traffic.fail_on_lost_blocks(sql)

    record = alone.records[0]
    print(f"The migration of {arguments.users:,} users took {migration:.1f} s.")
    print(f"The old server's longest pause: {longest_gap(record.checks):.1f} s for login checks, ", end="")
    print(f"{longest_gap(record.writes):.1f} s for writes.")
    print(f"No wrong answer from the old server alone, in {alone.summary()}.")
    print(f"No wrong answer from both side by side, in {side_by_side.summary()}.")


if __name__ == "__main__":
    main()
