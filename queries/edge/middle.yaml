# A middle layer: it merges its sites' summaries, and is one site to the next layer.
store: ${EDGE_STORE}

streams:
  records: { from: "${EDGE_FROM}", sites: "${EDGE_SITES}", wait: "${EDGE_WAIT:-15s}" }

queries:
  mean: { file: mean.rq, site: "${EDGE_SITE}", every: "${EDGE_EVERY:-10s}", to: "${EDGE_TO}" }
  words: { file: words.rq, site: "${EDGE_SITE}", every: "${EDGE_EVERY:-10s}", to: "${EDGE_TO}" }
