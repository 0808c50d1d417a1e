# What `quadrill demo rooms` serves. demo.js feeds it, gives the rooms, and obeys the commands.
data: [../../ontologies/rooms.ttl, office.ttl]

streams:
  readings: { from: http, format: json, time: timestamp, timeUnit: s, idle: 1d }
  requests: { from: http, format: json, clock: readings, includeRejects: true }

queries:
  states: { file: states.rq, to: [] }
  samples: { file: samples.rq, to: [] }
  transitions: { file: transitions.rq, to: [] }
  examples: { file: examples.rq, to: [] }
  questions: { file: questions.rq, to: [] }
  plans: { file: plans.rq, to: [] }
  predictions: { file: predictions.rq, to: [] }
  learning: { file: learning.rq, retention: 30d }
  responses: { file: responses.rq, retention: 7d }
  commands: { file: commands.rq, retention: 1d }
  temperatures:
    retention: 4d
    text: |
      # Each room's mean temperature, every quarter of an hour.
      SELECT ?room (AVG(?latest) AS ?temperature)
      FROM STREAM <states> [RANGE 15m]
      WHERE { [] field:instance ?room ; field:variable <https://example.org/rooms/temperature> ; field:latest ?latest }
      GROUP BY ?room
