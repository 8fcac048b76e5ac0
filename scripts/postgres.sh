#!/usr/bin/env bash
# A throw-away PostgreSQL on loopback, for tests and the benchmark.
#   postgres.sh bin                      prints where its programs are, or fails
#   postgres.sh run DIR PORT [OPTION…]   makes a cluster in DIR if there is none, and becomes the server
set -euo pipefail

bin() {
  local dir
  for dir in "$(dirname "$(readlink -f "$(command -v initdb || echo /none)")")" $(printf '%s\n' /usr/lib/postgresql/*/bin /usr/pgsql-*/bin | sort -Vr); do
    if [ -x "$dir/initdb" ] && [ -x "$dir/postgres" ] && [ -x "$dir/pg_isready" ]; then
      echo "$dir"
      return
    fi
  done
  return 1
}

run() {
  local dir=$1 port=$2 programs as=()
  shift 2
  programs=$(bin)
  mkdir -p "$dir"
  # PostgreSQL refuses to run as root.
  if [ "$(id -u)" = 0 ]; then
    chown -R nobody "$dir"
    as=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
  fi
  cd "$dir"
  if [ ! -d data ]; then
    ${as[@]+"${as[@]}"} "$programs/initdb" --pgdata=data --username=postgres --auth=trust --encoding=UTF8 --no-locale --no-sync >/dev/null
  fi
  exec ${as[@]+"${as[@]}"} "$programs/postgres" -D data -p "$port" -c listen_addresses=127.0.0.1 -c unix_socket_directories= "$@"
}

"$@"
