# A query for each kind of state. What the C library or V8 may round differently is rounded here.
store: store
functions: functions.mjs
data: plant.ttl
streams:
  s: { from: http, format: json, time: t, lateness: 3s, idle: 20d, deduplicate: n, to: store }
  mapped: { from: http, format: json, time: t, idle: 20d, mapping: mapping.yaml }
  paged: { from: http, format: json, time: t, idle: 20d, to: store }
queries:
  panes:
    to: [store, panes.csv, "${RELEASE_WEBHOOK}"]
    text: |
      SELECT ?id (COUNT(*) AS ?n) (SUM(?v) AS ?sum) (AVG(?v) AS ?mean) (MIN(?v) AS ?min) (SUM(xsd:double(?v)) AS ?double)
        (MEDIAN(?v) AS ?median) (qf:percentile(?v, 0.9) AS ?high) (COUNT(DISTINCT ?v) AS ?kinds) (qf:variance(?v) AS ?variance)
        (GROUP_CONCAT(STR(?v)) AS ?all) (SAMPLE(?v) AS ?any) (<urn:f:sum>(?v) AS ?merged) (<urn:f:count>(?v) AS ?kept)
      FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:id ?id ; field:v ?v } GROUP BY ?id
  summaries:
    text: |
      SELECT (qf:approxDistinct(?v) AS ?distinct) (ROUND(1000 * qf:approxPercentile(?v, 0.5)) AS ?median)
        (qf:secondMoment(?v, '{"error":0.1}') AS ?moment) (qf:frequentItems(?v, '{"counters":4}') AS ?frequent)
        (qf:bloomFilter(?v, '{"capacity":20}') AS ?filter) (qf:reservoir(?v, '{"size":3}') AS ?sample) (qf:kMeansCentres(?v, 2) AS ?centres)
      FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:v ?v }
  series:
    text: |
      SELECT (qf:series(?n, ?v) AS ?series) (qf:timeWeightedMean(?n, ?v) AS ?mean) (qf:last(?n, ?v) AS ?last) (qf:rate(?n, ?v) AS ?rate)
      FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:n ?n ; field:v ?v }
  landmark:
    {
      text: "SELECT ?id (MEDIAN(?v) AS ?m) FROM STREAM <s> [RANGE UNBOUNDED STEP 16s] { [] field:id ?id ; field:v ?v } GROUP BY ?id",
    }
  tumbling: { text: "SELECT ?n FROM STREAM <s> [RANGE 16s] { [] field:n ?n ; field:v ?v FILTER (?v > 7) }" }
  count: { text: "SELECT (MAX(?v) AS ?m) (SUM(?v) AS ?sum) FROM STREAM <s> [ELEMENTS 10 STEP 7] { [] field:v ?v }" }
  session:
    {
      text: "SELECT ?id (SUM(?v) AS ?sum) FROM STREAM <s> [SESSION 5s BY ?id] { [] field:id ?id ; field:v ?v } GROUP BY ?id",
    }
  delta: { text: "SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [UNTIL field:n MOVES 9] { [] field:v ?v }" }
  trailing: { text: "SELECT (SUM(?v) AS ?sum) { STREAM <s> [RANGE 9s] { [] field:v ?v } }" }
  join:
    {
      text: "SELECT (COUNT(*) AS ?pairs) (SUM(?a * ?b) AS ?sum) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:n ?a ; field:v ?v . [] field:n ?b ; field:v ?v }",
    }
  negation:
    {
      text: "SELECT ?n FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:n ?n ; field:v ?v FILTER NOT EXISTS { [] field:v ?w FILTER (?w > ?v) } }",
    }
  optional:
    {
      text: "SELECT (COUNT(*) AS ?n) (COUNT(?id) AS ?met) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:v ?v OPTIONAL { [] field:n ?v ; field:id ?id } }",
    }
  union:
    {
      text: "SELECT DISTINCT ?x FROM STREAM <s> [RANGE 24s STEP 8s] { { [] field:v ?x } UNION { [] field:n ?x } } ORDER BY DESC(?x) LIMIT 3",
    }
  istream:
    { text: "REGISTER ISTREAM <urn:new> AS SELECT DISTINCT ?v FROM STREAM <s> [RANGE 12s STEP 8s] { [] field:v ?v }" }
  dstream:
    {
      text: "REGISTER DSTREAM <urn:gone> AS SELECT ?v FROM STREAM <s> [RANGE 12s STEP 8s] { [] field:v ?v } ORDER BY ?v LIMIT 3",
    }
  top:
    {
      text: "SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 24s STEP 8s] { VALUES ?id { 'a' } { SELECT ?id ?v { [] field:id ?id ; field:v ?v } ORDER BY DESC(?v) ?id LIMIT 5 } }",
    }
  path: { text: "SELECT (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 24s STEP 8s] { ?a (^field:n/field:v)+ ?b }" }
  times:
    {
      text: "SELECT (MIN(qf:eventTime(?r)) AS ?first) (MAX(NOW()) AS ?now) FROM STREAM <s> [RANGE 24s STEP 8s] { ?r field:v 3 }",
    }
  random: { text: "SELECT (MAX(RAND()) AS ?r) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:v [] }" }
  construct:
    {
      text: "CONSTRUCT { ?s <urn:high> ?v } FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:id ?id ; field:v ?v . ?s <urn:id> ?id FILTER (?v > 9) }",
    }
  look-up:
    {
      text: "SELECT ?s (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:v ?v . [] field:v ?v ; field:id ?id . ?s <urn:id> ?id } GROUP BY ?s",
    }
  one-element:
    { text: "SELECT ?v FROM STREAM <mapped> [NOW] { ?o <urn:by> ?sensor . ?sensor <urn:saw> ?v FILTER (?v > 9) }" }
  self-join:
    {
      text: "SELECT (SUM(COALESCE(?lag, 0)) AS ?sum) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:n ?a ; field:v ?v . [] field:n ?b ; field:v ?v BIND (qf:lag(?v, ?a - ?b) AS ?lag) }",
    }
  transitions:
    {
      text: "SELECT (COUNT(*) AS ?n) (MIN(?from) AS ?first) FROM STREAM <series> [NOW] { [] field:series ?series UNFOLD (qf:newTransitions('one', ?series) AS ?from, ?to) }",
    }
  chained:
    { text: "SELECT (MAX(?median) AS ?max) FROM STREAM <panes> [RANGE 32s STEP 16s] { [] field:median ?median }" }
  keyed:
    text: |
      SELECT (SUM(?lag) AS ?lags) (SUM(?latest) AS ?latests) (ROUND(1e6 * SUM(COALESCE(?z, 0))) AS ?zs) (ROUND(1e6 * SUM(?ewma)) AS ?ewmas)
        (ROUND(1e6 * SUM(COALESCE(?p, 0))) AS ?ps) (SUM(COALESCE(?cluster, 0)) AS ?clusters) (MAX(?seen) AS ?seens)
      FROM STREAM <s> [RANGE 24s STEP 8s] {
        [] field:id ?id ; field:v ?v
        BIND (COALESCE(qf:lag(?id, ?v, 2), 0) AS ?lag) BIND (qf:latest(?id, ?v) AS ?latest)
        BIND (qf:zScore(?id, ?v, '{"window":4}') AS ?z) BIND (qf:ewma(?id, ?v) AS ?ewma)
        BIND (qf:markovProbability(?id, ?v, 2, '{"window":5,"transitions":2}') AS ?p) BIND (qf:kMeans(?id, ?v, 2, '{"window":5}') AS ?cluster)
        BIND (<urn:f:seen>(?id, ?v) AS ?seen)
      }
  # Each record is 640 values, so that the checkpoint has an image of the model, and not only its journal.
  htm-image:
    text: |
      SELECT (ROUND(1e3 * SUM(?score)) AS ?sum) FROM STREAM <s> [RANGE 8s] {
        [] field:v ?v UNFOLD (qf:range(1, 640) AS ?i, ?at)
        BIND (qf:htmRawScore("one", ?v + ?i - 8 * FLOOR(?i / 8), '{"min":0,"max":20,"columns":128,"activeColumns":10,"cellsPerColumn":4,"activationThreshold":8,"maxSegments":256,"valueBits":100,"timeActiveBits":0,"history":50}') AS ?score)
      }
  htm-journal:
    text: |
      SELECT (ROUND(1e3 * SUM(?score)) AS ?sum) (SUM(?raw) AS ?raws) FROM STREAM <s> [RANGE 8s] {
        [] field:v ?v UNFOLD (qf:range(1, 12) AS ?i, ?at)
        BIND (qf:htmScore("one", ?v + ?i, '{"min":0,"max":25,"probation":50}') AS ?score)
        BIND (qf:htmRawScore("one", ?v + ?i, '{"min":0,"max":25,"probation":50}') AS ?raw)
      }
  learning:
    {
      text: "SELECT (ROUND(1e6 * SUM(COALESCE(?p, 0))) AS ?sum) FROM STREAM <s> [RANGE 8s] { [] field:n ?n ; field:v ?v BIND (qf:learn('line', ?v, ?n) AS ?p) }",
    }
  repeats: { text: "SELECT (SUM(?v) AS ?sum) FROM STREAM <mapped> [RANGE 24s STEP 8s] { ?o <urn:value> ?v }" }
  star:
    {
      text: "SELECT ?sensor (COUNT(*) AS ?n) FROM STREAM <mapped> [RANGE 12s STEP 8s] { ?sensor <urn:saw> ?v , ?w } GROUP BY ?sensor",
    }
  any-predicate:
    { text: "SELECT (COUNT(*) AS ?n) FROM STREAM <mapped> [RANGE 24s STEP 8s] { ?sensor <urn:saw> ?v ; ?p ?o }" }
  describe: { text: "DESCRIBE ?o FROM STREAM <mapped> [RANGE 24s STEP 8s] { ?o <urn:value> 10 }" }
  owl:
    ontology: ontology.ttl
    text: "SELECT ?sensor (COUNT(*) AS ?n) FROM STREAM <mapped> [RANGE 24s STEP 8s] { ?sensor a <urn:Active> ; <urn:made> ?o } GROUP BY ?sensor"
  rules:
    rules: rules.n3
    text: "SELECT (COUNT(*) AS ?n) FROM STREAM <mapped> [RANGE 24s STEP 8s] { ?a <urn:agrees> ?b }"
