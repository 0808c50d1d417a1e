store: data
streams:
  readings: { from: readings.csv, to: store }
queries:
  hourly: { file: hourly.rq }
