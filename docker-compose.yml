# docs/operations.md has the steps: write two passwords to .env, make an API key, then `docker compose up`.
name: netwright

x-logging: &logging
  driver: json-file
  options: {max-size: 10m, max-file: "5"}

x-netwright: &netwright
  logging: *logging
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  # Compose itself reads .env only to fill in this file. This hands its settings to the containers too.
  env_file:
    - path: .env
      required: false
  environment:
    # Blanked, so that the processes that read users' files do not inherit them.
    POSTGRES_PASSWORD: ""
    REDIS_PASSWORD: ""
    # What stands here comes before env_file, so each address is only a default.
    NETWRIGHT_DATABASE_URL: ${NETWRIGHT_DATABASE_URL:-postgresql://netwright:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/netwright}
    NETWRIGHT_BROKER_URL: ${NETWRIGHT_BROKER_URL:-redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0}

x-after-migration: &after-migration
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    logging: *logging
    restart: unless-stopped
    environment:
      POSTGRES_USER: netwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the temporary server of the first start does not answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, netwright]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    logging: *logging
    restart: unless-stopped
    # It keeps nothing on disk: Postgres has every job, and lost messages are sent again.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 30

  migrate:
    <<: *netwright
    command: [netwright, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: [*netwright, *after-migration]
    command: [netwright, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${NETWRIGHT_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      # Past any HTTP_PROXY that .env names.
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=5)
      interval: 10s
      start_period: 20s

  worker:
    <<: [*netwright, *after-migration]
    command: [netwright, worker]
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, netwright, worker, --check]
      interval: 30s
      timeout: 15s
      start_period: 20s

volumes:
  postgres:
