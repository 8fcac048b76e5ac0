VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST = userme-$(VERSION)-$(shell rustc -vV | sed -n 's/^host: //p')
# Building OpenSSL takes minutes, so only `dist`, whose binary must run anywhere, always does.
CARGO := $(shell scripts/system-openssl.sh) cargo
LINTERS = target/linters/bin

.PHONY: demo build test test-sdk test-console test-pages test-apps test-oidc test-guide test-schema test-failover lint lint-rust lint-scripts openapi bench dist

demo: build
	target/debug/userme demo

# With the examples, cargo picks the same features as for tests, so the two share their dependencies.
build:
	$(CARGO) build --locked --workspace --bins --examples

test:
	scripts/with-postgres.sh env $(CARGO) test --locked --workspace

test-sdk: build tests/interop/node_modules target/aiosmtpd
	cd tests/interop && node --test --test-force-exit sdk.test.mjs sdk-challenge.test.mjs sign-up.test.mjs providers.test.mjs two-apps.test.mjs browser.test.mjs

test-console: build tests/interop/node_modules target/aiosmtpd
	cd tests/interop && node --test --test-force-exit console.test.mjs support.test.mjs

test-pages: build tests/interop/node_modules target/aiosmtpd
	cd tests/interop && node --test --test-force-exit pages.test.mjs factors.test.mjs

test-apps: build tests/interop/node_modules
	cd tests/interop && node --test --test-force-exit apps.test.mjs

test-oidc: build tests/interop/node_modules
	scripts/with-postgres.sh node --test tests/interop/oidc.test.mjs

test-guide: build
	node --test --test-force-exit tests/interop/guide.test.mjs

test-schema: build target/schemathesis
	scripts/with-postgres.sh scripts/fuzz-api.sh

test-failover: build
	python3 bench/failover.py $(FAILOVER)

lint: lint-rust lint-scripts

lint-rust:
	cargo fmt --all --check
	$(CARGO) check --locked --workspace
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --locked --workspace --all-features --no-deps --lib

lint-scripts: target/linters scripts/lint/node_modules
	$(LINTERS)/ruff check --no-cache
	$(LINTERS)/ruff format --no-cache --check
	$(LINTERS)/mypy --strict --cache-dir target/mypy bench examples/back-ends
	scripts/lint/node_modules/.bin/eslint --config scripts/lint/eslint.config.mjs --max-warnings 0 .
	$(LINTERS)/shellcheck .ci/run scripts/*.sh

openapi: build
	target/debug/userme openapi > docs/openapi.json

bench:
	$(CARGO) build --locked --release -p userme -p userme-bench
	python3 bench/run.py $(BENCH)

dist:
	OPENSSL_NO_VENDOR=0 cargo build --locked --release -p userme
	rm -rf dist/$(DIST) && mkdir -p dist/$(DIST)
	cp -r target/release/userme README.md docs userme.example.toml dist/$(DIST)
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST) && rm -r dist/$(DIST)

%/node_modules: %/package-lock.json
	cd $* && npm ci --ignore-scripts --no-audit --no-fund

target/linters: scripts/lint/requirements.txt
	python3 -m venv --clear $@ && $@/bin/pip install --quiet --requirement $< && touch $@ || { rm -rf $@; exit 1; }

target/schemathesis:
	python3 -m venv $@ && $@/bin/pip install --quiet schemathesis==4.32.5 || { rm -rf $@; exit 1; }

target/aiosmtpd:
	python3 -m venv $@ && $@/bin/pip install --quiet aiosmtpd==1.4.6 || { rm -rf $@; exit 1; }
