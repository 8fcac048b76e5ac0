FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --locked --release -p userme

FROM debian:bookworm-slim
# The certificates are for issuers that publish their keys over HTTPS.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /var/lib/userme userme
COPY --from=build /src/target/release/userme /usr/local/bin/userme
USER 10001
# Without a database URL, SQLite lives under this directory.
WORKDIR /var/lib/userme
VOLUME /var/lib/userme
ENV USERME_SERVER__LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["userme", "health"]
ENTRYPOINT ["userme"]
CMD ["serve"]
