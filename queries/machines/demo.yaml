# What `quadrill demo machines` serves. demo.js feeds it, and gives the machines' metadata.
streams:
  observations:
    from: http
    format: ntriples
    marker: <http://www.agtinternational.com/ontologies/I4.0#MoldingMachineObservationGroup>
    time: <http://purl.oclc.org/NET/ssnx/ssn#observationResultTime>/<http://www.agtinternational.com/ontologies/IoTCore#valueLiteral>
    idle: 1d

queries:
  anomalies: { file: anomalies.rq, retention: 15m }
  anomaly-counts:
    retention: 1h
    text: |
      # How many anomalies each machine has had in the last ten seconds.
      PREFIX i40: <http://www.agtinternational.com/ontologies/I4.0#>

      SELECT ?machine (COUNT(*) AS ?count)
      FROM STREAM <anomalies> [RANGE 10s STEP 2s]
      WHERE { [] i40:machine ?machine }
      GROUP BY ?machine
  dimensions:
    retention: 15m
    text: |
      # Three properties of one machine, and whether their last moves are improbable.
      PREFIX iot: <http://www.agtinternational.com/ontologies/IoTCore#>
      PREFIX ssn: <http://purl.oclc.org/NET/ssnx/ssn#>
      PREFIX wm:  <http://www.agtinternational.com/ontologies/WeidmullerMetadata#>

      SELECT ?property ?value (COALESCE(?probability < ?threshold, false) AS ?anomaly)
      FROM NAMED WINDOW <message> ON <observations> [NOW]
      WHERE {
        {
          WINDOW <message> { [] ssn:observedProperty ?property ; ssn:observationResult/ssn:hasValue/iot:valueLiteral ?value }
          FILTER (?property IN (wm:_0_36, wm:_0_66, wm:_0_90))
          ?property wm:hasNumberOfClusters ?clusters .
          [] wm:isThresholdForProperty ?property ; iot:valueLiteral ?threshold .
        }
        BIND (qf:markovProbability(?property, ?value, ?clusters, '{"window":10,"transitions":5}') AS ?probability)
      }
