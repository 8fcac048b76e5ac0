"""A back end that asks userme who its caller is. USERME_URL and PORT change its addresses."""

import json
import os
from http.client import HTTPException
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

USERME = os.environ.get("USERME_URL", "http://127.0.0.1:8080")


def caller(authorization: str) -> dict[str, Any] | int:
    """The caller, or the status to refuse them with."""
    request = Request(f"{USERME}/auth/v1/user/me", headers={"Authorization": authorization})
    try:
        with urlopen(request, timeout=5) as reply:
            return dict(json.load(reply))
    except HTTPError as error:
        return {401: 401, 404: 401, 403: 403}.get(error.code, 503)
    except (OSError, HTTPException, ValueError):
        return 503


class Hello(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        user = caller(self.headers.get("Authorization", ""))
        status, text = (user, "") if isinstance(user, int) else (200, f"Hello, {user['sub']}\n")
        self.send_response(status)
        self.send_header("Content-Type", "text/plain")
        self.end_headers()
        self.wfile.write(text.encode())


if __name__ == "__main__":
    ThreadingHTTPServer(("127.0.0.1", int(os.environ.get("PORT", 3000))), Hello).serve_forever()
