"""Times the console's searches on both engines, and what their indexes add to an import.

It runs target/release/userme, and fails if a search takes 200 ms or an import slows by more than a fifth.
"""

import argparse
import tempfile
from pathlib import Path
from urllib.parse import unquote

from console import SEARCHES, median_times
from directory import MANY, USERME, Database, Postgres, sub_of, write_users
from imports import timed_import
from machine import CLEANUP, run

MAX_MILLISECONDS, MAX_SLOWDOWN = 200, 0.2
INDEXES = ["users_by_name", "users_by_creation", "users_by_phone_ending", "users_by_email_domain", "support_staff"]
# These read every user or every membership, and have no target.
OTHER_PAGES = ["/console/users?order=-last_login", "/console/groups"]


def import_seconds(database: Database, users: Path, *, with_indexes: bool) -> float:
    run([USERME, "migrate"], database.env)
    if not with_indexes:
        database.sql("".join(f"DROP INDEX {index};" for index in INDEXES))
        if database.postgres:
            database.sql("DROP TRIGGER names_insert ON users")
    return timed_import(database, users)[0]


def measure(work: Path, postgres: Postgres | None, users: Path) -> bool:
    """Prints the figures of one engine, and says whether they meet the targets."""
    bare = Database(work, "bare", postgres)
    before = import_seconds(bare, users, with_indexes=False)
    bare.drop()
    database = Database(work, "indexed", postgres)
    after = import_seconds(database, users, with_indexes=True)
    slowdown = after / before - 1
    print(f"{database.engine}: import {before:.1f} s without the indexes, {after:.1f} s with them ({slowdown:+.0%})")
    database.sql(f"UPDATE users SET internal_user_type = 'administrator' WHERE sub = '{sub_of(0)}'")
    if postgres:
        # As autovacuum does soon after a large import.
        database.sql("VACUUM")
    paths = [f"/console/users?{search}" for search in SEARCHES] + OTHER_PAGES
    times = median_times(database, paths)
    for path, milliseconds in zip(paths, times, strict=True):
        print(f"{milliseconds:8.0f} ms  {unquote(path)}", flush=True)
    database.drop()
    return slowdown <= MAX_SLOWDOWN and max(times[: len(SEARCHES)]) < MAX_MILLISECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=MANY)
    options = parser.parse_args()
    with CLEANUP:
        work = Path(CLEANUP.enter_context(tempfile.TemporaryDirectory(prefix="userme-bench-")))
        # PostgreSQL may run as another user.
        work.chmod(0o711)
        users = work / "users.jsonl"
        write_users(users, options.users)
        met = [measure(work, postgres, users) for postgres in (None, Postgres(work))]
    if not all(met):
        raise SystemExit("a target was missed")


if __name__ == "__main__":
    main()
