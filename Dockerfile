# Builds from a checkout, or from an installed package, which has dist/ already.
ARG NODE_IMAGE=node:22.22.0-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /opt/warble
COPY . .
RUN if [ -f scripts/build.mjs ]; then \
      rm -rf dist \
      && npm ci --include=dev --ignore-scripts --no-audit \
      && node scripts/build.mjs \
      && npm prune --omit=dev --ignore-scripts --no-audit \
      && rm -rf src scripts; \
    else \
      npm pkg delete devDependencies \
      && npm install --ignore-scripts --no-audit; \
    fi

# Optional clients, with spaces between them: --build-arg CLIENTS="cassandra-driver @google-cloud/pubsub"
FROM ${NODE_IMAGE} AS clients
WORKDIR /opt/clients
ARG CLIENTS=""
RUN echo '{"private": true}' > package.json && npm install --no-audit $CLIENTS

FROM ${NODE_IMAGE}
COPY --from=build /opt/warble /opt/warble
COPY --from=clients /opt/clients /opt/clients
# Node has root certificates of its own. Confluent's Kafka client needs the system's, which the slim image lacks.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/*
RUN ln -s /opt/warble/dist/cli/main.js /usr/local/bin/warble \
    && install -d -o node -g node /data /project
ENV NODE_ENV=production \
    NODE_PATH=/opt/clients/node_modules \
    WARBLE_DATA=/data \
    WARBLE_X_LEDGER=/data/x-spending.txt \
    WARBLE_HOST=0.0.0.0
# The image's user "node", by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
# Warble reads ksql/, connectors/ and warble.yaml from here, when they are mounted.
WORKDIR /project
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=10s --start-period=2m \
    CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.WARBLE_PORT || 3000}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["node", "/opt/warble/dist/cli/main.js"]
CMD ["run"]
