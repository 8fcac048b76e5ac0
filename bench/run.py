"""The benchmark of the login check, of accounts and of imports. docs/performance.md explains the method."""

import argparse
import os
import re
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import apps
import rivals
from accounts import Accounts, per_second, steadily
from console import page_times
from directory import MANY, USERME, USERS, Database, Postgres, SigningKey, outside_issuer, sub_of, write_users
from disturbance import RATE, p99s
from freshness import stale_answers
from imports import timed_import, write_pause
from load import Requests, Rotation, Sample
from machine import CLEANUP, LOAD_CORE, ROOT, SERVER_CORE, Server, run, say
from paging import last_page_ratio
from report import Result, Target, chart, results_table, table, targets_table

BARE = "bare actix route"
PEERS = {"oidc-provider": rivals.oidc_provider, "PocketBase": rivals.pocketbase}
# Times the fastest peer, and share of the bare route.
BOUNDS = {"SQLite": (20, 0.9), "PostgreSQL": (18, 0.85)}
BUSY, MISSING, LARGE = "100 changes a second", "every check a miss", "1,000,000 active"
BEARER, COOKIE = "forward auth by bearer", "forward auth by cookie"
# oidc-provider's own row is its userinfo.
OPENID = {"userinfo": "oidc-provider", "introspection": "oidc-provider, introspection"}

# One turn of one server, and that server's peak MiB.
Turn = Callable[[], tuple[Sample, float]]


class Benchmark:
    def __init__(self, work: Path, seconds: int, quick: bool) -> None:
        self.work, self.seconds, self.quick = work, seconds, quick
        self.postgres = Postgres(work)
        self.small: list[Database] = []
        self.large: list[Database] = []
        # By what was measured, and then by engine.
        self.figures: dict[str, dict[str, str]] = defaultdict(dict)
        self.targets: list[Target] = []
        self.accounts: dict[str, Accounts] = {}
        self.turns: dict[str, Turn] = {}
        self.results: dict[str, Result] = defaultdict(Result)

    def hold(self, name: str, figure: float, bound: float, at_most: bool = False) -> None:
        self.targets.append(Target(name, figure, bound, at_most))

    def imports(self) -> None:
        first: dict[str, float] = {}
        files = [("small", USERS, "jsonl"), ("large", MANY, "jsonl"), ("from_csv", USERS, "csv")]
        for name, count, kind in files[: 1 if self.quick else None]:
            users = self.work / f"{name}.{kind}"
            write_users(users, count)
            for database in [Database(self.work, name, None), Database(self.work, name, self.postgres)]:
                what, engine = f"Import of {count:,} users from {kind}", database.engine
                seconds, mib = timed_import(database, users)
                say(f"{what}, {engine}: {seconds:.1f} s")
                self.figures[what][engine] = f"{seconds:.1f} s, {mib:.0f} MiB"
                self.hold(f"{what}, {engine}: seconds", seconds, 12 * first[engine] if count == MANY else 10, True)
                self.hold(f"{what}, {engine}: MiB", mib, 256, True)
                first.setdefault(engine, seconds)
                if kind == "csv":
                    database.drop()
                else:
                    (self.small if count == USERS else self.large).append(database)
        users, renamed = self.work / "small.jsonl", self.work / "renamed.jsonl"
        renamed.write_text(users.read_text().replace("张三", "李四"))
        database = Database(self.work, "paused", None)
        for verb, file in [("adds", users), ("changes", renamed)]:
            what = f"Other writers' pause while an import {verb} {USERS:,} users"
            self.figures[what]["SQLite"] = f"{write_pause(database, file):.1f} s"

    def prepare(self) -> None:
        say("signing tokens")
        key = SigningKey.made_in(self.small[0])
        key.write_requests(self.work / "plain", range(USERS))
        key.write_requests(self.work / "cookies", range(USERS), apps.COOKIE_CLAIMS)
        self.plain = Requests(self.work / "plain")
        if self.large:
            self.outside = outside_issuer(self.work, self.work / "large", range(MANY))
        for database in self.small:
            database.prepare(key)
        for database in self.small + self.large:
            if database.postgres:
                database.sql("VACUUM ANALYZE")
        self.postgres.move_to_server_core()

    def enter_small(self, database: Database) -> None:
        engine, accounts = database.engine, Accounts(database)
        self.accounts[engine] = accounts
        say(f"{engine}: sign-ins and refreshes")
        # A server apart, since each password takes memory of its own.
        server = database.serve()
        accounts.sign_everyone_in(server)
        self.figures["Password sign-ins a second"][engine] = f"{per_second(server, accounts.sign_in, 5, 4):.0f}"
        turns = [(rivals.signatures_per_second(), per_second(server, accounts.refresh, 3)) for _ in range(3)]
        signatures, refreshes = map(statistics.mean, zip(*turns, strict=True))
        self.figures["Refreshes a second"][engine] = f"{refreshes:.0f}"
        share = f"{refreshes / signatures:.2f} of {signatures:.0f}"
        self.figures["Refreshes, as a share of what signing alone allows"][engine] = share
        # On a slow machine, signing leaves no room for that many.
        if signatures >= 2 * 600:
            self.hold(f"{engine}: refreshes a second", refreshes, 600)
        server.stop()

        rotation = Rotation(database.serve(), self.plain)
        time.sleep(2)
        self.figures["MiB while idle"][engine] = f"{rotation.server.mib():.0f}"
        self.hold(f"{engine}: MiB while idle", rotation.server.mib(), 25, True)
        rotation.warm_up()
        self.body = rotation.check_replies()
        self.turns[f"userme, {engine}"] = partial(self.rotate, rotation)
        self.enter(f"userme, {engine}, {BEARER}", rotation.server, apps.by_bearer(self.plain.path))
        with_apps = database.serve(apps.SETTINGS)
        self.enter(f"userme, {engine}, {COOKIE}", with_apps, apps.by_cookie(self.work / "cookies"))
        self.turns[f"userme, {engine}, {BUSY}"] = partial(self.rotate_with_writes, rotation, accounts)
        self.turns[f"userme, {engine}, {MISSING}"] = partial(self.miss, database)
        for_clients = database.serve(apps.SETTINGS)
        self.enter(f"userme, {engine}, userinfo", for_clients, apps.userinfo(self.plain.path))
        self.enter(f"userme, {engine}, introspection", for_clients, apps.introspection(self.plain.path))
        if database.postgres:
            distant = database.serve({"USERME_DATABASE__URL": database.postgres.distant_url(database.name)})
            self.enter(f"userme, {engine} 1 ms away", distant, self.plain)

    def enter(self, name: str, server: Server, requests: Requests) -> None:
        rotation = Rotation(server, requests)
        rotation.warm_up()
        rotation.check_replies()
        self.turns[name] = partial(self.rotate, rotation)

    def enter_large(self, database: Database) -> Rotation:
        run([USERME, "keys", "rotate"], database.env)
        database.sql(f"UPDATE users SET internal_user_type = 'administrator' WHERE sub = '{sub_of(0)}'")
        admin = run([USERME, "token", "issue", sub_of(0), "--scope", "userme:admin"], database.env)
        for what, millis in page_times(database).items():
            self.figures[f"The console's {what}, with {MANY:,} users"][database.engine] = f"{millis:.0f} ms"
            self.hold(f"{database.engine}: the console's {what}, ms", millis, 200 if "search" in what else 500, True)
        rotation = Rotation(database.serve(self.outside), Requests(self.work / "large"))
        for order in ["sub", "sort"]:
            ratio = last_page_ratio(rotation.server, admin, order)
            self.hold(f"{database.engine}, by {order}: last page's time over the first's", ratio, 1.25, True)
        self.turns[f"userme, {database.engine}, {LARGE}"] = partial(self.rotate, rotation)
        return rotation

    def warm_up_large(self) -> None:
        """Nothing is measured meanwhile, so each server takes a core."""
        say(f"making {MANY:,} users active")
        rotations = [self.enter_large(database) for database in self.large]
        rotations[0].server.move_to(LOAD_CORE)
        with ThreadPoolExecutor() as pool:
            list(pool.map(Rotation.warm_up, rotations))
        rotations[0].server.move_to(SERVER_CORE)
        for rotation in rotations:
            rotation.check_replies()

    def enter_rivals(self) -> None:
        say("starting the peers")
        self.bare = rivals.bare_route(self.work, self.body)
        self.turns[BARE] = partial(self.rotate, Rotation(self.bare, self.plain))
        for name, start in PEERS.items():
            requests = self.work / f"{name}.requests"
            server: Server = start(self.work, self.work / "small.jsonl", requests)
            kinds = {name: Requests(requests)}
            if name == OPENID["userinfo"]:
                kinds[OPENID["introspection"]] = apps.introspection(requests, "/token/introspection")
            for row, kind in kinds.items():
                rotation = Rotation(server, kind)
                rotation.check_replies()
                rotation.turn(5)
                self.turns[row] = partial(self.rotate, rotation)

    def rotate(self, rotation: Rotation) -> tuple[Sample, float]:
        return rotation.turn(self.seconds), rotation.server.peak_mib()

    def rotate_with_writes(self, rotation: Rotation, accounts: Accounts) -> tuple[Sample, float]:
        with steadily(rotation.server, [accounts.rename]):
            return self.rotate(rotation)

    def miss(self, database: Database) -> tuple[Sample, float]:
        rotation = Rotation(database.serve(), self.plain)
        outcome = self.rotate(rotation)
        rotation.server.stop()
        if rotation.sent >= USERS:
            raise SystemExit("a turn this long runs out of misses")
        return outcome

    def measure(self, rounds: int) -> None:
        # Not counted: it brings the databases' files back into memory.
        for turn in self.turns.values():
            turn()
        for number in range(rounds):
            say(f"round {number + 1} of {rounds}")
            for name, turn in self.turns.items():
                sample, peak_mib = turn()
                self.results[name].samples.append(sample)
                self.results[name].peak_mib = max(self.results[name].peak_mib, peak_mib)
                # Lets the server finish what it does off the request path.
                time.sleep(0.3)

    def count_stale(self, database: Database) -> None:
        say(f"{database.engine}: checking right after changes")
        stale, checked = stale_answers(database, self.plain, (USERS if self.quick else MANY) // 2)
        self.figures["Stale answers right after a change"][database.engine] = f"{stale} of {checked:,}"
        self.hold(f"{database.engine}: stale answers", stale, 0, True)

    def disturb(self, database: Database) -> None:
        engine = database.engine
        say(f"{engine}: a constant load, disturbed")
        for name, (ours, bare) in p99s(database, self.accounts[engine], self.bare, self.plain).items():
            what = f"p99 at {RATE:,} checks a second during {name}"
            self.figures[f"{what} (and the bare route's)"][engine] = f"{ours:.1f} ms ({bare:.1f})"
            self.hold(f"{engine}: {what}, ms", ours, 10, True)

    def judge(self) -> None:
        results = self.results
        peer = max((results[name] for name in PEERS), key=lambda result: result.rate)
        for engine, (times_peer, share_of_bare) in BOUNDS.items():
            name = f"userme, {engine}"
            plain = results[name]
            self.hold(f"{engine}: share of the bare route", plain.share_of(results[BARE]), share_of_bare)
            self.hold(f"{engine}: times the fastest peer", plain.share_of(peer), times_peer)
            self.hold(f"{engine}, with forward auth: peak MiB", results[f"{name}, {BEARER}"].peak_mib, 150, True)
            ratios = [(case, "as a share of `/user/me`", plain, 0.95) for case in [BEARER, COOKIE]]
            ratios += [(BUSY, "as a share of none", plain, 0.9), (MISSING, "times the fastest peer", peer, 5)]
            ratios += [(case, "times oidc-provider's", results[row], 10) for case, row in OPENID.items()]
            for case, words, yardstick, bound in ratios:
                ratio = results[f"{name}, {case}"].share_of(yardstick)
                self.figures[f"{case[0].upper()}{case[1:]}, {words}"][engine] = f"{ratio:.2f}"
                self.hold(f"{engine}: {case}, {words}", ratio, bound)
            if not self.quick:
                large = results[f"{name}, {LARGE}"]
                self.hold(f"{engine}, {LARGE}: share of plain", large.share_of(plain), 0.75)
                self.hold(f"{engine}, {LARGE}: peak MiB", large.peak_mib, 1300, True)

    def report(self, update_docs: bool) -> None:
        results = dict(sorted(self.results.items(), key=lambda item: -item[1].rate))
        rows = ([what, *(figure.get(engine, "") for engine in BOUNDS)] for what, figure in self.figures.items())
        tables = [results_table(results, results[BARE]), table(["", *BOUNDS], rows)]
        print("\n\n".join([*tables, targets_table(self.targets)]))
        if update_docs:
            page = ROOT / "docs/performance.md"
            figures = "\n\n".join([r"\1", *tables, r"\2"])
            page.write_text(re.sub(r"(?s)(<!-- figures -->).*(<!-- end -->)", figures, page.read_text()))
            page.with_suffix(".svg").write_text(chart(results))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out everything that comes by the million")
    parser.add_argument("--seconds", type=int, default=2, help="length of one turn")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--update-docs", action="store_true", help="put the figures in docs/performance.md")
    options = parser.parse_args()
    if SERVER_CORE == LOAD_CORE:
        raise SystemExit("the benchmark needs two cores")
    rivals.install()
    with CLEANUP:
        work = Path(CLEANUP.enter_context(tempfile.TemporaryDirectory(prefix="userme-bench-")))
        # PostgreSQL may run as another user.
        work.chmod(0o711)
        benchmark = Benchmark(work, options.seconds, options.quick)
        benchmark.imports()
        benchmark.prepare()
        os.sched_setaffinity(0, {LOAD_CORE})
        for database in benchmark.small:
            benchmark.enter_small(database)
        if benchmark.large:
            benchmark.warm_up_large()
        benchmark.enter_rivals()
        benchmark.measure(options.rounds)
        for database in benchmark.small:
            benchmark.count_stale(database)
            benchmark.disturb(database)
        benchmark.judge()
    benchmark.report(options.update_docs)
    if not all(target.holds for target in benchmark.targets):
        raise SystemExit("a target was missed")


if __name__ == "__main__":
    main()
