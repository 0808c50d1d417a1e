# The centre: it merges summaries into the queries' own windows, and prints the reports.
streams:
  records: { from: "${EDGE_FROM}", sites: "${EDGE_SITES}", wait: "${EDGE_WAIT:-30s}" }

queries:
  mean: { file: mean.rq, to: "-" }
  words: { file: words.rq, to: "-" }
