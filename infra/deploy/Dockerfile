# Never built: no engine was at hand. From the repository's root: docker build -f infra/deploy/Dockerfile -t wakeline .
# Node 22 is the newest on which native TensorFlow works.
FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci --no-audit --no-fund && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates tini && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE /app/NOTICE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/bin bin
COPY --from=build /app/dist dist
COPY --from=build /app/samples samples
RUN ln -s /app/bin/wakeline.js /usr/local/bin/wakeline && install -d -o node /var/lib/wakeline /var/lib/wakeline-lake
ENV WAKELINE_HOME=/var/lib/wakeline WAKELINE_HOST=0.0.0.0 WAKELINE_PORT=8340 WAKELINE_LOG=info
USER 1000
EXPOSE 8340
ENTRYPOINT ["tini", "--", "wakeline"]
CMD ["worker"]
