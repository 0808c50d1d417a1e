/** Samples with mappings to start from. */

/** What the user writes. An empty text means the default. */
export interface Draft {
  readonly sample: string;
  readonly mapping: string;
  readonly time: string;
  readonly zone: string;
}

export const EXAMPLES: readonly (Draft & { readonly title: string })[] = [
  {
    title: 'CSV with YARRRML',
    sample: 'time,sensor,temperature\n2024-03-01 08:00:00,north,18.5\n2024-03-01 08:00:10,south,21.0\n',
    time: '',
    zone: 'Europe/Berlin',
    mapping: `prefixes:
  ex: https://example.org/
mappings:
  reading:
    sources: [[readings.csv~csv]]
    s: ex:reading/$(sensor)/$(time)
    po:
      - [a, sosa:Observation]
      - [sosa:madeBySensor, ex:sensor/$(sensor)~iri]
      - [sosa:hasSimpleResult, $(temperature), xsd:decimal]
`,
  },
  {
    title: 'JSON with RML',
    sample: '{\n  "timestamp": 1709280000,\n  "device": "pump-7",\n  "motor": { "rpm": 1480, "state": "running" }\n}\n',
    time: '',
    zone: '',
    mapping: `@prefix rml: <http://w3id.org/rml/> .
@prefix ex: <https://example.org/> .

<#Pump>
  rml:logicalSource [ rml:referenceFormulation rml:JSONPath ; rml:iterator "$" ] ;
  rml:subjectMap [ rml:template "https://example.org/{$.device}" ; rml:class ex:Pump ] ;
  rml:predicateObjectMap
    [ rml:predicate ex:speed ; rml:objectMap [ rml:reference "$.motor.rpm" ] ] ,
    [ rml:predicate ex:state ; rml:objectMap [ rml:reference "$.motor.state" ] ] .
`,
  },
  {
    title: 'XML with YARRRML',
    sample: '<reading meter="m12">\n  <time>2024-03-01T08:00:00Z</time>\n  <power>3.2</power>\n</reading>\n',
    time: '',
    zone: '',
    mapping: `prefixes:
  ex: https://example.org/
mappings:
  meter:
    sources: [[meters.xml~xpath, /reading]]
    s: ex:meter/$(@meter)
    po:
      - [ex:power, $(power), xsd:decimal]
`,
  },
  {
    title: 'JSON with no mapping',
    sample: '{"time": "2024-03-01T08:00:00Z", "sensor": 7, "air": {"temperature": 21.5, "humidity": 40}}\n',
    time: '',
    zone: '',
    mapping: '',
  },
];

/** What `POST /lift` and a stream's declaration both take. */
export function settingsOf({ mapping, time, zone }: Draft): Partial<Draft> {
  return {
    mapping: mapping.trim() === '' ? undefined : mapping,
    time: time.trim() || undefined,
    zone: zone.trim() || undefined,
  };
}
