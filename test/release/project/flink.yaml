streams:
  s: { from: "kafka://localhost/s", format: json, time: t, deduplicate: n }
queries:
  panes: { file: edge.rq }
  join:
    {
      text: "SELECT (SUM(?a * ?b) AS ?sum) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:n ?a ; field:v ?v . [] field:n ?b ; field:v ?v }",
    }
  keyed:
    {
      text: "SELECT (SUM(COALESCE(?lag, 0)) AS ?sum) FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:id ?id ; field:v ?v BIND (qf:lag(?id, ?v) AS ?lag) }",
    }
