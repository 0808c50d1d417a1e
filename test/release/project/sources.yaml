# The sources that keep a position. With `lateness`, some of the topic's entries wait at the stop, and are fetched again.
store: sources
streams:
  followed: { from: followed.csv, follow: true, time: t, lateness: 3s, idle: 20d }
  topic: { from: "${RELEASE_BROKER}/topic", format: json, time: t, lateness: 3s, idle: 20d }
  requests: { from: "${RELEASE_BROKER}/requests", format: json, clock: topic }
queries:
  of-file:
    to: of-file.csv
    text: "SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?sum) FROM STREAM <followed> [RANGE 24s STEP 8s] { [] field:v ?v }"
  of-topic:
    to: of-topic.csv
    text: "SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?sum) FROM STREAM <topic> [RANGE 24s STEP 8s] { [] field:v ?v }"
  responses:
    to: responses.csv
    text: "SELECT ?ask ?n FROM STREAM <requests> [NOW] FROM STREAM <topic> [ELEMENTS 1] { [] field:ask ?ask . [] field:n ?n }"
