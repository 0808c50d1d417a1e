/** A query that sums a stream up, window by window. It holds no name from the data. */

export const STREAM = 'readings';

const STATISTICS = ' (MIN(?value) AS ?min) (AVG(?value) AS ?mean) (MAX(?value) AS ?max)';

export function observationQuery(range: string, isNumeric: boolean): string {
  return `# What each sensor observed, window by window. For sliding windows, add a STEP after the RANGE.
PREFIX sosa: <http://www.w3.org/ns/sosa/>

SELECT ?sensor ?property${isNumeric ? '' : ' ?value'} (COUNT(*) AS ?count)${isNumeric ? STATISTICS : ''}
FROM STREAM <${STREAM}> [RANGE ${range}]
WHERE {
  ?observation sosa:madeBySensor ?sensor ;
    sosa:observedProperty ?property ;
    sosa:hasSimpleResult ?value .${isNumeric ? '\n  FILTER (isNumeric(?value) && ?value = ?value) # NaN is not equal to itself' : ''}
}
GROUP BY ?sensor ?property${isNumeric ? '' : ' ?value'}
ORDER BY ?sensor ?property${isNumeric ? '' : ' ?value'}
`;
}

export function predicateQuery(range: string): string {
  return `# What the stream says, window by window. Put patterns of your own in place of this one.
SELECT ?predicate (COUNT(*) AS ?count) (MIN(?object) AS ?min) (MAX(?object) AS ?max)
FROM STREAM <${STREAM}> [RANGE ${range}]
WHERE { ?subject ?predicate ?object }
GROUP BY ?predicate
ORDER BY ?predicate
`;
}
