# Untested. From the repository's root: docker build -f scripts/container/Dockerfile -t cubby .
FROM golang:1.26-trixie AS build
WORKDIR /src
COPY . .
RUN scripts/build /cubby

FROM debian:trixie-slim
# Only the clients, for backups and imports: the servers are other containers.
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates mariadb-client postgresql-client \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --system --create-home --home-dir /var/lib/cubby cubby
COPY --from=build /cubby /usr/bin/cubby
USER cubby
ENV CUBBY_DATA=/var/lib/cubby CUBBY_LISTEN=0.0.0.0:8080 CUBBY_BIND=0.0.0.0
VOLUME /var/lib/cubby
EXPOSE 8080 6306 6432 6017
ENTRYPOINT ["cubby"]
CMD ["serve"]
