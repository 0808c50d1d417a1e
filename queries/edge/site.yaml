# A site: it reads records, and sends a summary for each of its windows.
store: ${EDGE_STORE}

streams:
  records: { from: "${EDGE_RECORDS:--}", format: json, time: created_at }

queries:
  mean: { file: mean.rq, site: "${EDGE_SITE}", every: "${EDGE_EVERY:-10s}", to: "${EDGE_TO}" }
  words: { file: words.rq, site: "${EDGE_SITE}", every: "${EDGE_EVERY:-10s}", to: "${EDGE_TO}" }
