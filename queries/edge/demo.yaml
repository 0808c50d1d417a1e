# What `quadrill demo edge` serves: the centre. demo.js starts its three sites.
streams:
  records: { from: "${EDGE_FROM}", sites: [north, south, west] }

queries:
  mean: { file: mean.rq, retention: 1d }
  words: { file: words.rq, retention: 1d }
