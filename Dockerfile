FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY engine engine
COPY adapters adapters
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY LICENSE ./
COPY adapters/flink/job/pom.xml adapters/flink/job/
COPY adapters/flink/job/src/main adapters/flink/job/src/main
COPY ontologies ontologies
COPY queries queries
RUN ln -s /app/dist/adapters/cli/main.js /usr/local/bin/quadrill && install -d -o node -g node /data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 7480
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:7480/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["quadrill"]
CMD ["serve", "--host", "0.0.0.0", "--store", "/data/store"]
