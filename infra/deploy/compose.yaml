# Checked with "docker compose config" only; never started. docs/scaling.md has the steps.
name: wakeline

x-wakeline: &wakeline
  image: wakeline
  build: { context: ../.., dockerfile: infra/deploy/Dockerfile }
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://wakeline:${POSTGRES_PASSWORD:?set it in .env}@postgres/wakeline
    TEMPORAL_ADDRESS: temporal:7233
    WAKELINE_LAKE: /var/lib/wakeline-lake
  volumes: [lake:/var/lib/wakeline-lake]
  depends_on:
    postgres: { condition: service_healthy }
    temporal: { condition: service_healthy }

services:
  api:
    <<: *wakeline
    command: [serve]
    ports: ["127.0.0.1:8340:8340"]

  worker:
    <<: *wakeline
    command: [worker]
    deploy: { replicas: 2 }

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: wakeline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck: { test: [CMD, pg_isready, -h, 127.0.0.1, -U, wakeline], interval: 2s, retries: 30 }

  temporal:
    image: temporalio/temporal:1.9.1
    restart: unless-stopped
    # It has no login, so neither it nor its UI is published.
    command: [server, start-dev, --headless, --ip, 0.0.0.0, --db-filename, /home/temporal/temporal.db]
    volumes: [temporal:/home/temporal]
    healthcheck: { test: [CMD, temporal, operator, cluster, health], interval: 2s, retries: 30 }

volumes:
  lake:
  postgres:
  temporal:
