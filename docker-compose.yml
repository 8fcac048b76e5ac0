# userme on PostgreSQL. docs/getting-started.md shows how to make the two secrets.
services:
  userme:
    build: .
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    ports:
      - "${PUBLISH_ON:-127.0.0.1:8080}:8080"
    environment:
      USERME_DATABASE__URL: postgres://userme@postgres/userme
      # Apart from the URL, so that it needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
      USERME_BUILTIN_ISSUER__KEY_SECRET: ${KEY_SECRET:?set KEY_SECRET in .env}
      USERME_CONFIG: /etc/userme.toml
    volumes:
      - ${SETTINGS_FILE:-./userme.example.toml}:/etc/userme.toml:ro

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: userme
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres-data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while the image sets itself up, only its socket answers.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=userme"]
      interval: 2s
      retries: 30

volumes:
  postgres-data:
