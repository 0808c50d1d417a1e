# From files to files. Under `quadrill serve`, set ROOMS_READINGS and ROOMS_REQUESTS to `http` to push them instead.
# With a store. A checkpoint of many rooms holds requests up, and what came since the last one is in the message log.
checkpoint: 5m
data: [../../ontologies/rooms.ttl, "${ROOMS_PROBLEMS:-office.ttl}", "${ROOMS_INSTANCES:-out/rooms.ttl}"]

streams:
  readings:
    from: ${ROOMS_READINGS:-out/readings.jsonl}
    format: json
    time: timestamp
    timeUnit: s
    lateness: ${ROOMS_LATENESS:-0s}
    idle: ${ROOMS_IDLE:-1d}
  requests:
    from: ${ROOMS_REQUESTS:-out/requests.jsonl}
    format: json
    clock: readings
    includeRejects: true

queries:
  states: { file: states.rq, to: [] }
  samples: { file: samples.rq, to: [] }
  transitions: { file: transitions.rq, to: [] }
  examples: { file: examples.rq, to: [] }
  questions: { file: questions.rq, to: [] }
  plans: { file: plans.rq, to: [] }
  predictions: { file: predictions.rq, to: [] }
  learning:
    file: learning.rq
    to: ${ROOMS_OUT:-out}/learning.csv
  responses:
    file: responses.rq
    bare: true
    to: ${ROOMS_OUT:-out}/responses.jsonl
  commands:
    file: commands.rq
    bare: true
    # A subscriber can then tell when the commands of an instant are complete.
    reportEmpty: true
    to: ${ROOMS_OUT:-out}/commands.jsonl
