VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST = userme-$(VERSION)-$(shell rustc -vV | sed -n 's/^host: //p')

.PHONY: demo build test test-sdk test-oidc test-schema lint openapi bench dist

demo: build
	target/debug/userme demo

# With the examples, cargo picks the same features as for tests, so the two share their dependencies.
build:
	cargo build --locked --workspace --bins --examples

test:
	scripts/with-postgres.sh cargo test --locked --workspace

test-sdk: build tests/interop/node_modules
	cd tests/interop && node --test --test-force-exit sdk.test.mjs browser.test.mjs

test-oidc: build tests/interop/node_modules
	scripts/with-postgres.sh node --test tests/interop/oidc.test.mjs

test-schema: build target/schemathesis
	scripts/with-postgres.sh scripts/fuzz-api.sh

lint:
	cargo fmt --all --check
	cargo check --locked --workspace
	cargo clippy --locked --workspace --all-targets -- -D warnings

openapi: build
	target/debug/userme openapi > docs/openapi.json

bench:
	cargo build --locked --release -p userme -p userme-bench
	python3 bench/run.py $(BENCH)

dist:
	cargo build --locked --release -p userme
	rm -rf dist/$(DIST) && mkdir -p dist/$(DIST)
	cp -r target/release/userme README.md docs userme.example.toml dist/$(DIST)
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST) && rm -r dist/$(DIST)

tests/interop/node_modules: tests/interop/package-lock.json
	cd tests/interop && npm ci --ignore-scripts --no-audit --no-fund

target/schemathesis:
	python3 -m venv $@ && $@/bin/pip install --quiet schemathesis==4.32.5 || { rm -rf $@; exit 1; }
