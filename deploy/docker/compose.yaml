# Postgres, a coordinator and workers on one machine. docs/deploy.md has the commands.
name: bmust

x-bmust: &bmust
  image: bmust
  build:
    context: ../..
    dockerfile: deploy/docker/Dockerfile
  restart: unless-stopped

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: bmust
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image first runs a server on its socket alone, to set itself up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=bmust]
      interval: 2s
      retries: 30

  coordinator:
    <<: *bmust
    environment:
      BMUST_DB: postgres://bmust:${POSTGRES_PASSWORD}@postgres/bmust
      BMUST_TOKEN: ${ADMIN_TOKEN:?set it in .env}
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      postgres:
        condition: service_healthy

  worker:
    <<: *bmust
    command: [worker]
    environment:
      BMUST_SERVER: http://coordinator:8080
      BMUST_TOKEN: ${WORKER_TOKEN:-}
      BMUST_THREADS: ${WORKER_THREADS:-2}
    depends_on:
      - coordinator

volumes:
  postgres:
