# From the repository's root: docker build -f deploy/Dockerfile -t bodycast .
FROM node:20-bookworm-slim AS node

FROM rust:1.95-bookworm AS build
COPY --from=node /usr/local/bin/node /usr/local/bin/
COPY --from=node /usr/local/lib/node_modules /usr/local/lib/node_modules
RUN ln -s ../lib/node_modules/npm/bin/npm-cli.js /usr/local/bin/npm
RUN apt-get update && apt-get install --yes --no-install-recommends python3-pip
WORKDIR /source
COPY . .
RUN BODYCAST_REQUIRE_PAGE=1 BODYCAST_REQUIRE_FACES=1 cargo build --locked --release

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 900 --user-group bodycast \
    && install -d -o bodycast -g bodycast /var/lib/bodycast
COPY --from=build /source/target/release/bodycast /usr/bin/
USER bodycast
# These are the container's own addresses. It will not start without a secret, or BODYCAST_SERVE_OPEN=true.
ENV BODYCAST_SERVE_LISTEN=0.0.0.0:4433 BODYCAST_SERVE_OPS=0.0.0.0:9464 BODYCAST_SERVE_DATA=/var/lib/bodycast
VOLUME /var/lib/bodycast
EXPOSE 4433/tcp 4433/udp
HEALTHCHECK --interval=10s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:9464/healthz"]
ENTRYPOINT ["bodycast"]
CMD ["serve"]
