"""The ways in besides /auth/v1/user/me: forward auth, userinfo and introspection."""

import json
import secrets
from base64 import b64encode
from pathlib import Path

from load import BEARER, Requests, http

HOST = "app.localhost"
CLIENT_SECRET = secrets.token_hex()
SETTINGS = {
    "USERME_PAGES__ENABLED": "true",
    "USERME_PROTECTED_APPS": json.dumps([{"url": f"http://{HOST}"}]),
    "USERME_CLIENTS": json.dumps([{"id": "bench", "secret": CLIENT_SECRET, "redirect_urls": ["http://127.0.0.1/b"]}]),
}
# What makes a token the cookie of that protected app.
COOKIE_CLAIMS = {"aud": f"http://{HOST}", "scope": "userme:cookie"}


def by_bearer(tokens: Path) -> Requests:
    return Requests(tokens, http("GET /auth/v1/forward", BEARER), "x-user-id")


def by_cookie(cookies: Path) -> Requests:
    return Requests(cookies, http(f"GET /auth/v1/forward-cookie/{HOST}", "Cookie: userme_app=$TOKEN"), "x-user-id")


def userinfo(tokens: Path) -> Requests:
    return Requests(tokens, http("GET /auth/v1/userinfo", BEARER), "preferred_username")


def introspection(tokens: Path, path: str = "/auth/v1/introspect") -> Requests:
    headers = [
        f"Authorization: Basic {b64encode(f'bench:{CLIENT_SECRET}'.encode()).decode()}",
        "Content-Type: application/x-www-form-urlencoded",
        "Content-Length: $LENGTH",
    ]
    return Requests(tokens, http(f"POST {path}", *headers, body="token=$TOKEN"), '"active":true')
