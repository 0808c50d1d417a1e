# The queries of pipeline.yaml between RabbitMQ queues. The store holds the models and states, so a restart goes on with them.
store: ${ROOMS_OUT:-out}/store
# A checkpoint of many rooms holds requests up. After a crash, those since the last one are answered again.
checkpoint: 5m
data: [../../ontologies/rooms.ttl, "${ROOMS_PROBLEMS:-office.ttl}", "${ROOMS_INSTANCES:-out/rooms.ttl}"]

streams:
  readings:
    from: amqp://${ROOMS_RABBITMQ:-localhost}?queue=rooms-readings&${ROOMS_READINGS_BINDING:-exchange=rooms&routingKey=readings.%23}
    format: json
    time: timestamp
    timeUnit: s
    lateness: ${ROOMS_LATENESS:-0s}
    idle: ${ROOMS_IDLE:-1d}
  requests:
    from: amqp://${ROOMS_RABBITMQ:-localhost}?queue=rooms-requests&${ROOMS_REQUESTS_BINDING:-exchange=rooms&routingKey=requests}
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
    to: store
  responses:
    file: responses.rq
    bare: true
    to: amqp://${ROOMS_RABBITMQ:-localhost}?queue=rooms-responses
  commands:
    file: commands.rq
    bare: true
    to: amqp://${ROOMS_RABBITMQ:-localhost}?queue=rooms-commands
  archive:
    file: archive.rq
    retention: 7d
    # Such as cassandra://localhost/rooms/raw?partition=instanceId,sensorId&replication=1
    to: [store, "${ROOMS_ARCHIVE:-store}"]
