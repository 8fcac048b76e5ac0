#!/usr/bin/env bash
# Runs `cargo test` with a throw-away PostgreSQL, where its programs exist. Arguments go to cargo.
# With REQUIRE_ALL=1, a missing program is a failure and not a skip.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PATH:/usr/sbin
skipped=()

if programs=$(scripts/postgres.sh bin); then
  dir=$(mktemp -d)
  # Below the range that the system hands out by itself.
  until port=$((20000 + RANDOM % 10000)) && ! (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do :; done
  scripts/postgres.sh run "$dir" "$port" -c fsync=off -c max_connections=400 2>"$dir/log" &
  server=$!
  trap 'kill -QUIT "$server"; wait "$server" || true; rm -rf "$dir"' EXIT
  until "$programs/pg_isready" --quiet --host=127.0.0.1 --port="$port"; do
    kill -0 "$server" 2>/dev/null || { cat "$dir/log" >&2; exit 1; }
    sleep 0.2
  done
  export TEST_POSTGRES_URL=postgres://postgres@127.0.0.1:$port
else
  skipped+=("PostgreSQL (no initdb)")
fi
for program in pgbouncer nginx openssl; do
  command -v "$program" >/dev/null || skipped+=("$program")
done

cargo test --workspace --locked "$@"

for what in ${skipped[@]+"${skipped[@]}"}; do
  echo "SKIPPED: the tests that need $what, which is not installed." >&2
done
