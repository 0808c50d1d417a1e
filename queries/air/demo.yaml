# What `quadrill demo air` serves. demo.js feeds it.
streams:
  readings: { from: http, format: csv, mapping: readings.rml.ttl, time: timestamp, idle: 1d, to: store, retention: 3h }

queries:
  grid-hour: { file: grid-hour.rq, retention: 7d }
  grid-day: { file: grid-day.rq, retention: 90d }
  ranking-hour: { file: ranking-hour.rq, retention: 7d }
  ranking-day: { file: ranking-day.rq, retention: 90d }
  sensors-hour: { file: sensors-hour.rq, retention: 2d }
  sensors-total: { file: sensors-total.rq, retention: 30d }
