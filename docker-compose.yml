# Redis, the API on http://127.0.0.1:8000 and any number of workers, one core each:
#   docker compose up --build --scale worker=4

x-glyphsieve: &glyphsieve
  build: .
  init: true
  restart: unless-stopped
  environment:
    GLYPHSIEVE_REDIS_URL: redis://redis:6379/0
  depends_on:
    redis:
      condition: service_healthy

services:
  # No published port: only the other two services can reach it.
  redis:
    image: redis:7.4-alpine
    user: redis
    restart: unless-stopped
    # Trees and jobs live here, so every write reaches the disk and nothing is ever evicted.
    command: redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
    volumes:
      - redis-data:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      timeout: 2s
      retries: 30

  api:
    <<: *glyphsieve
    command: serve --host 0.0.0.0 --port 8000 --workers 0 --allow-no-api-key
    environment:
      GLYPHSIEVE_REDIS_URL: redis://redis:6379/0
      GLYPHSIEVE_API_KEY: ${GLYPHSIEVE_API_KEY:-}
      GLYPHSIEVE_ALLOWED_HOSTS: api
    # Published on loopback alone, which is why no key is needed. Set one before you widen this.
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/readyz').raise_for_status()"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *glyphsieve
    command: worker

volumes:
  redis-data:
