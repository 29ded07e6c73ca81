# Settings come from a file .env beside this one. See docs/operations.md.
name: teilstrom

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-teilstrom: &teilstrom
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    SITE_URL: ${SITE_URL:?Set SITE_URL in .env, such as https://strom.example.org}
    DATABASE_URL: postgresql://teilstrom@db:5432/teilstrom
    # Apart from the URL, so that it needs no percent-encoding.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
  volumes: ["data:/data"]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *teilstrom
    command: [teilstrom, migrate]
    restart: "no"
    depends_on:
      db: {condition: service_healthy}

  web:
    <<: *teilstrom
    # For a proxy on this machine, which must be the only way in.
    ports: ["127.0.0.1:${WEB_PORT:-8000}:8000"]
    stop_grace_period: 40s
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import *; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz')
      interval: 30s
      timeout: 15s
      start_period: 1m

  worker:
    <<: *teilstrom
    command: [celery, --quiet, --app, config.celery, worker, --concurrency, "${WORKER_CONCURRENCY:-2}"]
    stop_grace_period: 2m
    healthcheck:
      test:
        - CMD-SHELL
        - celery --broker "$$REDIS_URL" inspect ping --timeout 10 --destination "celery@$$(hostname)"
      interval: 1m
      timeout: 30s
      start_period: 1m

  beat:
    <<: *teilstrom
    command: [celery, --quiet, --app, config.celery, beat]
    healthcheck:
      test: [CMD-SHELL, 'find "$$TEILSTROM_HOME/beat-alive" -mmin -3 | grep -q .']
      interval: 1m
      timeout: 10s
      start_period: 1m

  db:
    <<: *service
    image: postgres:17
    environment:
      POSTGRES_USER: teilstrom
      POSTGRES_DB: teilstrom
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    # By default its log would quote failed statements and their rows.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    shm_size: 256mb
    stop_grace_period: 1m
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the image keeps closed until it has created the database.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, teilstrom]
      interval: 10s
      timeout: 5s
      start_period: 1m

  redis:
    <<: *service
    image: redis:7
    command: [redis-server, --appendonly, "yes"]
    volumes: ["queue:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli -h 127.0.0.1 -p 6379 ping | grep -q PONG"]
      interval: 10s
      timeout: 5s

volumes:
  data:
  database:
  queue:
