# Two replicas behind nginx, on PostgreSQL and Redis. Copy env.example to .env,
# fill it in, and run `docker compose up --build` in this folder.
name: deputy

x-replica: &replica
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  env_file: .env
  environment:
    DEPUTY_DATABASE: postgres://deputy:${POSTGRES_PASSWORD:?set it in .env}@postgres/deputy?sslmode=disable
    DEPUTY_REDIS: redis://:${REDIS_PASSWORD:?set it in .env}@redis
    DEPUTY_PROXY: 172.28.0.10
  volumes: ["./chatapi.yaml:/etc/deputy/chatapi.yaml:ro"]
  read_only: true
  cap_drop: [ALL]
  # Longer than timeouts.shutdown, within which running turns finish.
  stop_grace_period: 40s
  healthcheck:
    test: [CMD, curl, -fsS, "http://127.0.0.1:8000/readyz"]
    interval: 5s
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_started}

services:
  # The addresses are fixed because nginx looks its upstreams up only once, and
  # because the replicas believe X-Forwarded-For from nginx's alone.
  chatapi-1:
    <<: *replica
    networks: {default: {ipv4_address: 172.28.0.11}}
  chatapi-2:
    <<: *replica
    networks: {default: {ipv4_address: 172.28.0.12}}

  nginx:
    image: nginx:stable
    restart: unless-stopped
    # Plain HTTP, so only on loopback. docs/operations.md says how to add TLS.
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    networks: {default: {ipv4_address: 172.28.0.10}}
    depends_on:
      chatapi-1: {condition: service_healthy}
      chatapi-2: {condition: service_healthy}

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: deputy
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, deputy]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing is saved: an old snapshot would bring back codes that were spent.
    # Nothing is evicted either, since that could drop a replay mark.
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?set it in .env}", --save, "", --maxmemory, 256mb, --maxmemory-policy, noeviction]

networks:
  default:
    ipam:
      config: [{subnet: 172.28.0.0/24, ip_range: 172.28.0.128/25}]

volumes:
  postgres: {}
