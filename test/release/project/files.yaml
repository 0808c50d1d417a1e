streams:
  s: { from: in.json, time: t }
queries:
  edge: { file: edge.rq }
