store: site
streams:
  s: { from: http, format: json, time: t, idle: 20d }
queries:
  edge: { file: edge.rq, site: north, to: "${RELEASE_LINK}" }
