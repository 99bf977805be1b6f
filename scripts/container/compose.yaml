# Untested. Put these in a .env beside this file, then run `docker compose up`:
#   CUBBY_SECRET_KEY       openssl rand -base64 32
#   SERVER_PASSWORD        openssl rand -hex 24
#   CUBBY_ADMIN_PASSWORD   for the dashboard's user "admin"
name: cubby

x-postgres: &postgres
  image: postgres:17
  restart: unless-stopped
  environment:
    POSTGRES_PASSWORD: ${SERVER_PASSWORD:?}
  healthcheck:
    test: [CMD, pg_isready, -h, 127.0.0.1]
    interval: 2s
    retries: 60

services:
  cubby:
    build: { context: ../.., dockerfile: scripts/container/Dockerfile }
    restart: unless-stopped
    environment:
      CUBBY_SECRET_KEY: ${CUBBY_SECRET_KEY:?}
      CUBBY_ADMIN_PASSWORD: ${CUBBY_ADMIN_PASSWORD:?}
      CUBBY_DB_HOST: 127.0.0.1
      CUBBY_STORE_URL: postgres://postgres:${SERVER_PASSWORD}@store/postgres
      CUBBY_POSTGRES_URL: postgres://postgres:${SERVER_PASSWORD}@postgres/postgres
      CUBBY_MARIADB_URL: mysql://root:${SERVER_PASSWORD}@mariadb
      CUBBY_MONGO_URL: mongodb://root:${SERVER_PASSWORD}@mongo
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:6306:6306", "127.0.0.1:6432:6432", "127.0.0.1:6017:6017"]
    volumes: ["cubby:/var/lib/cubby"]
    depends_on:
      store: { condition: service_healthy }
      postgres: { condition: service_healthy }
      mariadb: { condition: service_started }
      mongo: { condition: service_started }

  store:
    <<: *postgres
    volumes: ["store:/var/lib/postgresql/data"]

  postgres:
    <<: *postgres
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]

  mariadb:
    image: mariadb:10.11
    command: [--enforce-storage-engine=InnoDB, --event-scheduler=OFF, --local-infile=0, --skip-symbolic-links, --max-allowed-packet=64M]
    restart: unless-stopped
    environment:
      MARIADB_ROOT_PASSWORD: ${SERVER_PASSWORD}
    ports: ["127.0.0.1:3306:3306"]
    volumes: ["mariadb:/var/lib/mysql"]

  mongo:
    image: mongo:8
    restart: unless-stopped
    environment:
      MONGO_INITDB_ROOT_USERNAME: root
      MONGO_INITDB_ROOT_PASSWORD: ${SERVER_PASSWORD}
    ports: ["127.0.0.1:27017:27017"]
    volumes: ["mongo:/data/db"]

volumes: { cubby: {}, store: {}, postgres: {}, mariadb: {}, mongo: {} }
