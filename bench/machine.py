"""Processes, cores and ports."""

import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from os import sched_getaffinity
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parent.parent
SERVER_CORE, LOAD_CORE = min(sched_getaffinity(0)), max(sched_getaffinity(0))
# Stops every server when the run ends, however it ends.
CLEANUP = ExitStack()

Command = Sequence[object]
T = TypeVar("T")


def say(text: str) -> None:
    print(time.strftime("%H:%M:%S"), text, file=sys.stderr, flush=True)


def on_core(core: int, command: Command) -> Command:
    return ["taskset", "-c", core, *command]


def run(command: Command, env: Mapping[str, str] | None = None, cwd: Path | None = None) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, env=env, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def wait_until(what: str, seconds: float, probe: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if found := probe():
            return found
        time.sleep(0.1)
    raise SystemExit(f"not within {seconds} s: {what}")


@contextmanager
def workspace() -> Iterator[Path]:
    """A folder for one run. At its end every server stops, and a failure prints the end of each log."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    with tempfile.TemporaryDirectory(prefix="userme-", ignore_cleanup_errors=True) as name, CLEANUP:
        work = Path(name)
        # PostgreSQL may run as another user.
        work.chmod(0o755)
        try:
            yield work
        except BaseException:
            for log in sorted(work.glob("*.log")):
                print(f"--- {log.name}\n{log.read_text(errors='replace')[-3000:]}", file=sys.stderr)
            raise


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Server:
    def __init__(self, command: Command, port: int, log: Path, env: Mapping[str, str] | None = None) -> None:
        self.port = port
        with log.open("a") as output:
            self.process = subprocess.Popen([str(word) for word in command], env=env, stdout=output, stderr=output)
        CLEANUP.callback(self.stop)
        deadline = time.monotonic() + 180
        while not self._listens():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise SystemExit(f"{command} did not start:\n{log.read_text()[-2000:]}")
            time.sleep(0.1)

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def move_to(self, core: int) -> None:
        run(["taskset", "--all-tasks", "--pid", "--cpu-list", core, self.process.pid])

    def mib(self) -> float:
        return self._memory("VmRSS")

    def peak_mib(self) -> float:
        return self._memory("VmHWM")

    def _memory(self, field: str) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024

    def stop(self) -> None:
        if self.process.poll() is None:
            self.process.terminate()
            self.process.wait()
