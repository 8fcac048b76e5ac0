"""Three PostgreSQL nodes under Patroni and etcd, on loopback, set up as docs/deployment.md says."""

import json
import os
import pwd
import secrets
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

from machine import CLEANUP, ROOT, Server, free_port, run, wait_until

PSQL_OPTIONS = ["-qXAt", "-v", "ON_ERROR_STOP=1"]
# PostgreSQL refuses to run as root.
OWNER = pwd.getpwnam("nobody") if os.geteuid() == 0 else None


def documented_settings() -> str:
    return (ROOT / "docs/deployment.md").read_text().split("```yaml\n")[1].split("```")[0]


class Node:
    def __init__(self, name: str, work: Path, etcd: Server, password: str) -> None:
        self.name = name
        self.dir = work / name
        self.port = free_port()
        self.api_port = free_port()
        self.programs = Path(run([ROOT / "scripts/postgres.sh", "bin"]))
        self.url = f"postgres://postgres:{password}@127.0.0.1:{self.port}/postgres?connect_timeout=10"
        address = f"127.0.0.1:{self.port}"
        api = f"127.0.0.1:{self.api_port}"
        own = {
            "name": name,
            "etcd3": {"hosts": f"127.0.0.1:{etcd.port}"},
            "restapi": {"listen": api, "connect_address": api},
            "watchdog": {"mode": "off"},
            "postgresql": {
                "listen": address,
                "connect_address": address,
                "data_dir": str(self.dir / "data"),
                "bin_dir": str(self.programs),
                "pgpass": str(self.dir / "pgpass"),
                "parameters": {"unix_socket_directories": str(self.dir)},
                "authentication": {role: {"password": password} for role in ["superuser", "replication"]},
            },
        }
        # Patroni merges the files of a folder in the order of their names.
        (self.dir / "settings").mkdir(parents=True)
        (self.dir / "settings/1.yml").write_text(documented_settings())
        (self.dir / "settings/2.yml").write_text(json.dumps(own))
        if OWNER:
            os.chown(self.dir, OWNER.pw_uid, OWNER.pw_gid)
        self.start()
        CLEANUP.callback(self.kill)

    def start(self) -> None:
        as_owner = ["setpriv", f"--reuid={OWNER.pw_uid}", f"--regid={OWNER.pw_gid}", "--clear-groups"] if OWNER else []
        command = [*as_owner, str(shutil.which("patroni")), str(self.dir / "settings")]
        env = {"PATH": os.environ["PATH"], "HOME": str(self.dir), "LC_ALL": "C.UTF-8"}
        with (self.dir.parent / f"{self.name}.log").open("a") as log:
            self.patroni = subprocess.Popen(command, cwd=self.dir, env=env, stdout=log, stderr=log)

    def kill(self) -> None:
        """SIGKILL for Patroni and every process of its PostgreSQL, as when the machine dies."""
        self.patroni.kill()
        self.patroni.wait()
        pid_file = self.dir / "data/postmaster.pid"
        with suppress(FileNotFoundError, ProcessLookupError):
            postmaster = abs(int(pid_file.read_text().split()[0]))
            # Held still, so that it starts no child meanwhile.
            os.kill(postmaster, signal.SIGSTOP)
            children = subprocess.run(["pgrep", "-P", str(postmaster)], capture_output=True).stdout.split()
            for pid in [*map(int, children), postmaster]:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        # In a container the dead postmaster may never be reaped, and would seem to be running.
        pid_file.unlink(missing_ok=True)

    def psql(self) -> list[str]:
        return [str(self.programs / "psql"), *PSQL_OPTIONS, self.url]

    def sql(self, statement: str) -> str:
        return run([*self.psql(), "-c", statement])

    def api(self, method: str, path: str, body: object = None) -> tuple[int, str]:
        connection = HTTPConnection("127.0.0.1", self.api_port, timeout=120)
        try:
            connection.request(method, path, None if body is None else json.dumps(body))
            reply = connection.getresponse()
            return reply.status, reply.read().decode()
        except (OSError, HTTPException) as error:
            return 0, str(error)
        finally:
            connection.close()


@dataclass
class Roles:
    leader: Node
    # The synchronous standby, which alone may be promoted.
    successor: Node


class Cluster:
    def __init__(self, work: Path) -> None:
        port = free_port()
        clients = f"http://127.0.0.1:{port}"
        peers = f"http://127.0.0.1:{free_port()}"
        options = {
            "data-dir": work / "etcd",
            "listen-client-urls": clients,
            "advertise-client-urls": clients,
            "listen-peer-urls": peers,
            "initial-advertise-peer-urls": peers,
            "initial-cluster": f"default={peers}",
        }
        etcd = Server(["etcd", *(f"--{name}={value}" for name, value in options.items())], port, work / "etcd.log")
        self.password = secrets.token_hex()
        self.nodes = [Node(f"db{n}", work, etcd, self.password) for n in [1, 2, 3]]

    def url(self) -> str:
        hosts = ",".join(f"127.0.0.1:{node.port}" for node in self.nodes)
        return f"postgres://postgres:{self.password}@{hosts}/postgres"

    def settled(self) -> Roles:
        """Waits for a leader with two standbys that follow it, and for that to last a moment."""

        def steady() -> Roles | None:
            roles = self._roles()
            time.sleep(3 if roles else 0.5)
            return roles if roles and roles == self._roles() else None

        return wait_until("the cluster has a leader and two standbys", 300, steady)

    def _roles(self) -> Roles | None:
        status, text = self.nodes[0].api("GET", "/cluster")
        members: list[dict[str, Any]] = json.loads(text)["members"] if status == 200 else []
        running = {member["name"]: member["role"] for member in members if member["state"] in ["running", "streaming"]}
        by_role = {running.get(node.name): node for node in self.nodes}
        if set(by_role) != {"leader", "sync_standby", "replica"}:
            return None
        status, text = by_role["leader"].api("GET", "/primary")
        followers = json.loads(text).get("replication", []) if status == 200 else []
        states = sorted((follower["state"], follower["sync_state"]) for follower in followers)
        is_followed = states == [("streaming", "async"), ("streaming", "sync")]
        return Roles(by_role["leader"], by_role["sync_standby"]) if is_followed else None
