#!/usr/bin/env bash
# Has schemathesis look for a 500, or a reply outside /openapi.json, on each engine.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
userme=$root/target/debug/userme
dir=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$dir"' EXIT
cd "$dir"
# These end the caller's token, so they run after the rest.
ending='^/auth/v1/(revoke|user/signout|user/revoke/all)$'

fuzz() {
  local token
  token=$("$userme" token issue fuzzer --scope userme:admin)
  "$root/target/schemathesis/bin/schemathesis" run "http://$address/openapi.json" --header "Authorization: Bearer $token" \
    --checks not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance \
    --phases examples,coverage,fuzzing --max-examples "${EXAMPLES:-20}" --seed "${SEED:-1}" "$@"
}

# Everything is on. Nothing listens at the gateways' port.
cat >userme.toml <<EOF
signup.enabled = true
anonymous.enabled = true
codes = { resend_secs = 0, per_source_hourly = 100000 }
mail = { smtp_url = "smtp://127.0.0.1:1", from = "no-reply@app.example" }
sms = { kind = "hook", url = "http://127.0.0.1:1", secret = "whsec_$(openssl rand -base64 32)" }
oauth.redirect_urls = ["https://app.example/login"]
providers = [{ id = "github", kind = "github", client_id = "app", client_secret = "unused", url = "http://127.0.0.1:1", api_url = "http://127.0.0.1:1" }]
builtin_issuer.issuer = "http://127.0.0.1:1"
pages.enabled = true
mfa.enabled = true
clients = [{ id = "wiki", secret = "$(openssl rand -hex 32)", redirect_urls = ["http://127.0.0.1:1/callback"] }]
protected_apps = [{ url = "http://127.0.0.1:1" }]
ticket_keys = [{ id = "key", file = "ticket.pem" }]
EOF
openssl genrsa -out ticket.pem 2048
export USERME_CONFIG=userme.toml

# Most edits go to a user who exists, and most cookie checks to an app that does.
printf '[parameters]\n"path.sub" = "9876543210123456789"\n"path.host" = "127.0.0.1:1"\n' >schemathesis.toml
for USERME_DATABASE__URL in sqlite://userme.db ${TEST_POSTGRES_URL:+"$TEST_POSTGRES_URL/postgres"}; do
  export USERME_DATABASE__URL
  "$userme" users import "$root/crates/userme/example-user.json"
  "$userme" users create --sub fuzzer --internal-user-type administrator >/dev/null
  USERME_SERVER__LISTEN=127.0.0.1:0 "$userme" serve 2>log &
  server=$!
  until address=$(sed -n 's/.*"address":"\([^"]*\)".*/\1/p' log) && [ -n "$address" ]; do
    kill -0 "$server"
    sleep 0.1
  done
  fuzz --exclude-path-regex "$ending" --exclude-operation-id delete_user
  fuzz --include-operation-id delete_user
  fuzz --include-path-regex "$ending"
  kill "$server" && wait "$server"
  server=
done
