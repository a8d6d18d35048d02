# Set POSTGRES_PASSWORD and NOVATE_SECRET_KEY, then see docs/deploy.md.
name: novate
services:
  novate:
    build: { context: ../.., dockerfile: examples/deploy/Dockerfile }
    ports: ["127.0.0.1:8000:8000"]
    restart: unless-stopped
    environment:
      DATABASE_URL: postgresql://novate:${POSTGRES_PASSWORD:?}@postgres/novate
      REDIS_URL: redis://redis
      NOVATE_SECRET_KEY: ${NOVATE_SECRET_KEY:?}
      NOVATE_HOSTS: ${NOVATE_HOSTS:-}
      NOVATE_HTTPS: ${NOVATE_HTTPS:-0}
      NOVATE_URL: ${NOVATE_URL:-http://127.0.0.1:8000}
      NOVATE_EMAIL_URL: ${NOVATE_EMAIL_URL:-filemail://}
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_started }
  postgres:
    image: postgres:16
    command: postgres -c shared_buffers=1GB -c work_mem=64MB -c max_wal_size=4GB -c jit=off
    shm_size: 1gb
    restart: unless-stopped
    environment:
      POSTGRES_USER: novate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username novate
      interval: 3s
    volumes: ["data:/var/lib/postgresql/data"]
  redis:
    image: redis:7
    command: redis-server --save ""
    restart: unless-stopped
volumes:
  data:
