#!/usr/bin/env bash
# Runs a command with TEST_POSTGRES_URL naming a throw-away PostgreSQL, where its programs exist.
# With REQUIRE_ALL=1 the tests fail, rather than skip, when a program that they need is missing.
set -euo pipefail
scripts=$(dirname "$0")
export PATH=$PATH:/usr/sbin

if ! programs=$("$scripts/postgres.sh" bin); then
  "$@"
  echo "SKIPPED: the tests on PostgreSQL, which is not installed. Those on SQLite passed." >&2
  exit
fi

dir=$(mktemp -d)
# Below the range that the system hands out by itself.
until port=$((20000 + RANDOM % 10000)) && ! (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do :; done
"$scripts/postgres.sh" run "$dir" "$port" -c fsync=off -c max_connections=400 2>"$dir/log" &
server=$!
trap 'kill -QUIT "$server" || true; wait "$server" || true; rm -rf "$dir"' EXIT
until "$programs/pg_isready" --quiet --host=127.0.0.1 --port="$port"; do
  if ! kill -0 "$server" 2>/dev/null || ((SECONDS > 120)); then
    cat "$dir/log" >&2
    exit 1
  fi
  sleep 0.2
done
TEST_POSTGRES_URL=postgres://postgres@127.0.0.1:$port "$@"
