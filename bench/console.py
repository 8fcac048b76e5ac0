"""How long the console's pages take with a million users."""

import statistics
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import quote

from directory import MANY, USERME, Database, sub_of
from machine import Server, run

SETTINGS = {"USERME_CONSOLE__ENABLED": "true"}
# Starts that everyone has, that few have and that no one has, and filters that everyone or no one meets.
SEARCHES = [
    "",
    "q=zhang",
    "q=ZHANGSAN99999",
    "q=nobody",
    "q=130",
    f"q={sub_of(MANY - 1)}",
    "status=BLOCKED",
    "status=ACTIVE",
    "administrators=on",
    "group=user",
    "group=nobody",
    "q=zhang&status=BLOCKED",
    "q=zhang&administrators=on",
    "q=zhang&group=user",
    "q=zhang&group=nobody",
    # Parts of names that all, some, few and none have, a phone's end, and domains.
    *(f"q={quote(text)}" for text in ["张三", "三12", "三123", "三99999", "李四", "4711", "@example.com", "@nobody"]),
    f"q={quote('三123')}&order=-created_at",
    f"q={quote('张三')}&order=name",
    "order=-created_at",
]


def sign_in(database: Database, server: Server) -> dict[str, str]:
    """The header of a session of the first user, who is an administrator."""
    link = run([USERME, "console", "link", sub_of(0)], {**database.env, **SETTINGS})
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", link[link.index("/console/") :])
        return {"cookie": connection.getresponse().getheader("set-cookie", "").split(";")[0]}


def page_times(database: Database) -> dict[str, float]:
    """Milliseconds for each kind of page."""
    queries = [f"q={quote('иван')}", "order=-last_login", *SEARCHES]
    paths = ["/console", *(f"/console/users?{query}" for query in queries)]
    overview, cyrillic, by_sign_in, *searches = median_times(database, paths)
    return {
        "overview": overview,
        "slowest search in Latin, Chinese or digits": max(searches),
        "search in Cyrillic": cyrillic,
        "list by last sign-in": by_sign_in,
    }


def median_times(database: Database, paths: list[str]) -> list[float]:
    """Milliseconds for each page, as the median of three."""
    server = database.serve(SETTINGS)
    headers = sign_in(database, server)
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:

        def once(path: str) -> float:
            started = time.monotonic()
            connection.request("GET", path, headers=headers)
            reply = connection.getresponse()
            reply.read()
            if reply.status != 200:
                raise SystemExit(f"{path} answered {reply.status}")
            return (time.monotonic() - started) * 1000

        times = [statistics.median(once(path) for _ in range(3)) for path in paths]
    server.stop()
    return times
