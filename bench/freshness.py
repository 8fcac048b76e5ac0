"""Counts stale answers: checks made right after a change, on two replicas under load."""

import signal
import socket
import subprocess
from contextlib import ExitStack
from itertools import islice

from directory import Database, scrambled, sub_of
from load import Requests, Sample
from machine import LOAD_CORE, SERVER_CORE

# So many users change at once, and each is then asked for on both replicas.
WATCHED = 64


def stale_answers(database: Database, requests: Requests, checks: int) -> tuple[int, int]:
    """How many answers were stale, and how many were checked."""
    subs = [sub_of(index) for index in islice(scrambled(range(len(requests))), WATCHED)]
    with requests.path.open() as lines:
        heads = [requests.filled(line) for line in islice(lines, WATCHED)]
    with ExitStack() as stack:
        callers, loads = [], []
        for core in [SERVER_CORE, LOAD_CORE]:
            replica = database.serve()
            replica.move_to(core)
            stack.callback(replica.stop)
            # The load asks for the same users, so that its misses race with the changes.
            command = [str(word) for word in requests.wrk(replica, 0, WATCHED, 3600, connections=4)]
            loads.append(stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True)))
            stack.callback(loads[-1].kill)
            callers += [
                (stack.enter_context(socket.create_connection(("127.0.0.1", replica.port), 10)), h) for h in heads
            ]
        commit = stack.enter_context(database.session())
        stale = checked = 0
        while checked < checks:
            commit(f"UPDATE users SET name = 'change {checked}.' WHERE sub IN {tuple(subs)}")
            for connection, head in callers:
                connection.sendall(head)
            stale += sum(f"change {checked}.".encode() not in reply(connection) for connection, _ in callers)
            checked += len(callers)
        for load in loads:
            load.send_signal(signal.SIGINT)
            Sample.from_wrk(load.communicate()[0])
    return stale, checked


def reply(connection: socket.socket) -> bytes:
    text = connection.recv(4096)
    while text and not text.endswith(b"}"):
        text += connection.recv(4096)
    if not text.startswith(b"HTTP/1.1 200"):
        raise SystemExit(f"a check after a change got {text!r}")
    return text
