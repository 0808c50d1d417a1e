# What `quadrill demo plant` serves. demo.js feeds it.
reason: owl-rl
ontology: [../../ontologies/plant.ttl, plant.ttl]
rules: faults.rq

streams:
  readings: { from: http, format: csv, mapping: readings.rml.ttl, time: time, idle: 1d, to: store, retention: 1h }

queries:
  impact: { file: impact.rq, retention: 6h, inconsistencies: false }
  causes: { file: causes.rq, retention: 6h, inconsistencies: false }
  temperatures:
    retention: 1h
    inconsistencies: false
    text: |
      # The temperature of each part, and whether the rules find a fault in it.
      PREFIX p: <https://example.org/plant/terms#>

      SELECT ?part (AVG(?value) AS ?temperature) (MAX(BOUND(?fault)) AS ?anomaly)
      FROM STREAM <readings> [RANGE 10s]
      WHERE {
        ?reading sosa:madeBySensor ?sensor ; sosa:hasSimpleResult ?value .
        ?sensor a p:TemperatureSensor ; sosa:isHostedBy ?part .
        OPTIONAL { ?part p:fault ?fault }
      }
      GROUP BY ?part
