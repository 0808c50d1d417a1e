/** The namespaces that the engine itself speaks. */

export const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
export const XSD = 'http://www.w3.org/2001/XMLSchema#';
export const PROV = 'http://www.w3.org/ns/prov#';
/** Predicates of the default mapping. */
export const FIELD = 'urn:quadrill:field:';
/** Quadrill's functions. */
export const QF = 'urn:quadrill:function:';
/** Quadrill's vocabulary, described in ontologies/quadrill.ttl. */
export const QD = 'urn:quadrill:vocabulary:';
/** C-SPARQL's functions, which its queries call `f:`. */
export const C_SPARQL = 'http://larkc.eu/csparql/sparql/jena/ext#';

/** Namespaces of functions and their arguments, by their usual prefixes. A query must declare these. */
export const USUAL_PREFIXES = {
  math: 'http://www.w3.org/2005/xpath-functions/math#',
  geo: 'http://www.opengis.net/ont/geosparql#',
  geof: 'http://www.opengis.net/def/function/geosparql/',
  uom: 'http://www.opengis.net/def/uom/OGC/1.0/',
} as const;

/** Prefixes that a query need not declare. */
export const BUILT_IN_PREFIXES: Readonly<Record<string, string>> = {
  rdf: RDF,
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  xsd: XSD,
  owl: 'http://www.w3.org/2002/07/owl#',
  prov: PROV,
  sosa: 'http://www.w3.org/ns/sosa/',
  ssn: 'http://www.w3.org/ns/ssn/',
  field: FIELD,
  qf: QF,
  qd: QD,
};
