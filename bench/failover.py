"""Moves PostgreSQL's primary under two loaded replicas, and fails on a wrong answer or a slow return."""

import argparse
import shutil
import statistics
import subprocess
import time
from bisect import bisect
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from machine import ROOT, say, wait_until, workspace
from patroni import Cluster, Node, Roles
from traffic import Accounts, Installation, Traffic

PROMOTION_TIMEOUT = 180


@dataclass
class Promotion:
    # The last moment at which the node was known to be a standby.
    began: float
    # When its first commit was acknowledged, which takes a synchronous standby.
    writable: float


@dataclass
class Round:
    """Seconds, for the slower replica."""

    outage: float
    checks_after_leader: float
    writes_after_leader: float


def await_promotion(node: Node) -> Promotion:
    with subprocess.Popen(node.psql(), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as psql:

        def ask(statement: str) -> str:
            assert psql.stdin and psql.stdout
            print(statement, file=psql.stdin, flush=True)
            if answer := psql.stdout.readline().strip():
                return answer
            raise SystemExit(f"lost the connection to {node.name}, which was to be promoted")

        began = time.monotonic()
        deadline = began + PROMOTION_TIMEOUT
        while (asked := time.monotonic()) < deadline:
            if ask("SELECT pg_is_in_recovery();") == "f":
                ask("INSERT INTO promotions DEFAULT VALUES RETURNING 1;")
                return Promotion(began, time.monotonic())
            began = asked
            time.sleep(0.02)
    raise SystemExit(f"{node.name} was not promoted")


def switch_over(roles: Roles) -> None:
    request = {"leader": roles.leader.name, "candidate": roles.successor.name}
    status, text = roles.leader.api("POST", "/switchover", request)
    # 503 says only that Patroni's API has stopped waiting for the outcome.
    if status not in [200, 503]:
        raise SystemExit(f"the switchover was refused: {status} {text}")


def one_round(kind: str, cluster: Cluster, traffic: Traffic) -> Round:
    roles = cluster.settled()
    settled = time.monotonic()
    wait_until("service before the round", 60, lambda: traffic.is_served_since(settled))
    with ThreadPoolExecutor() as threads:
        watcher = threads.submit(await_promotion, roles.successor)
        time.sleep(1)
        if kind == "switchover":
            switch_over(roles)
        else:
            roles.leader.kill()
        promotion = watcher.result()
    wait_until("service from the new leader", 60, lambda: traffic.is_served_since(promotion.writable))
    traffic.fail_on_lost_blocks(roles.successor.sql)
    if kind == "kill":
        roles.leader.start()

    def first_after(times: list[float]) -> float:
        return min(moment for moment in times if moment > promotion.began)

    def outage(checks: list[float]) -> float:
        index = bisect(checks, promotion.began)
        return checks[index] - checks[index - 1]

    records = traffic.records
    return Round(
        outage=max(outage(sorted(record.checks)) for record in records),
        checks_after_leader=max(first_after(record.checks) for record in records) - promotion.began,
        writes_after_leader=max(0, max(first_after(record.writes) for record in records) - promotion.writable),
    )


def median_and_worst(seconds: list[float]) -> str:
    return f"{statistics.median(seconds):.2f} s, {max(seconds):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/debug/userme")
    parser.add_argument("--rounds", type=int, default=10, choices=range(1, 51), metavar="1..50", help="of each kind")
    parser.add_argument("--within", type=float, default=2, help="seconds from a new leader to service")
    arguments = parser.parse_args()
    if not (shutil.which("patroni") and shutil.which("etcd")):
        raise SystemExit("this needs: apt-get install postgresql patroni etcd-server python3-etcd")

    rounds: dict[str, list[Round]] = {"switchover": [], "kill": []}
    with workspace() as work:
        cluster = Cluster(work)
        cluster.settled().leader.sql("CREATE TABLE promotions (at timestamptz DEFAULT now())")
        site = Installation(arguments.binary.resolve(), cluster.url(), work)
        accounts = Accounts(site)
        with Traffic([site.serve("userme1"), site.serve("userme2")], accounts).running() as traffic:
            for kind, done in rounds.items():
                for number in range(1, arguments.rounds + 1):
                    done.append(one_round(kind, cluster, traffic))
                    say(f"{kind} {number}: {done[-1]}")
            leader = cluster.settled().leader
        traffic.fail_on_faults()
        traffic.fail_on_lost_blocks(leader.sql)

    print(f"No wrong answer and no lost write in {traffic.summary()}.\n\nMedian, worst:\n")
    print("| Fault | Login checks fail for | Checks return after | Writes return after |\n|---|---|---|---|")
    for kind, done in rounds.items():
        columns = zip(*((one.outage, one.checks_after_leader, one.writes_after_leader) for one in done), strict=True)
        print(f"| {kind} | {' | '.join(median_and_worst(list(column)) for column in columns)} |")
    slowest = max(max(one.checks_after_leader, one.writes_after_leader) for done in rounds.values() for one in done)
    if slowest > arguments.within:
        raise SystemExit(f"service returned {slowest:.2f} s after a new leader; the limit is {arguments.within} s")


if __name__ == "__main__":
    main()
