mappings:
  observation:
    sources: [[in.json~jsonpath, $]]
    s: urn:observation:$(id):$(t)
    po:
      - [urn:value, $(v), xsd:integer]
      - [urn:by, urn:sensor:$(id)~iri]
  sensor:
    sources: [[in.json~jsonpath, $]]
    s: urn:sensor:$(id)
    po:
      - [urn:saw, $(v), xsd:integer]
