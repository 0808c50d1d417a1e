store: centre
streams:
  s: { from: "${RELEASE_LINK}", sites: [north], wait: 1d }
queries:
  edge: { file: edge.rq }
