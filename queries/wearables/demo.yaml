# What `quadrill demo wearables` serves. demo.js feeds it.
data: settings.ttl

streams:
  readings:
    from: http
    format: json
    mapping: readings.yarrrml
    time: timestamp
    lateness: 800ms
    idle: 1d
    deduplicate: user,sensor,timestamp
    remember: 20000
    to: store
    retention: 1m

queries:
  anomalies: { file: anomalies.rq, retention: 1h }
  motion:
    retention: 2m
    text: |
      # The highest value of each axis in a tenth of a second, and whether anomalies.rq has found anything in it.
      PREFIX wear: <https://example.org/wearables/>

      SELECT (MAX(?x) AS ?max_x) (MAX(?y) AS ?max_y) (MAX(?z) AS ?max_z) (COUNT(?found) > 0 AS ?anomaly)
      FROM NAMED WINDOW <measured> ON <readings> [RANGE 100ms]
      FROM NAMED WINDOW <scored> ON <anomalies> [RANGE 100ms]
      WHERE {
        WINDOW <measured> { [] wear:x ?x ; wear:y ?y ; wear:z ?z }
        OPTIONAL { WINDOW <scored> { [] field:sensor ?found } }
      }
