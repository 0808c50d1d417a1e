/**
 * An RML mapping with one SOSA observation (https://www.w3.org/TR/vocab-ssn/#SOSAObservation) for each value of a record.
 *
 * Invariant: a name from the data appears only in a string or, percent-encoded, in an IRI.
 */
import { iriSafe } from '../../engine/mapping/iri.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { string } from '../../engine/terms/term.ts';
import type { Column } from './columns.ts';
import type { Roles } from './roles.ts';

const BASE = 'https://example.org/';

const PROLOGUE = `# Each value of a record becomes one observation. Put a namespace of your own in place of example.org.
@prefix rml: <http://w3id.org/rml/> .
@prefix sosa: <http://www.w3.org/ns/sosa/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
`;

/** `source` names the sensor where no field does. */
export function sosaMapping({ time, sensor, property, results, others }: Roles, source: string): string {
  const taken = new Set<string>();
  const maps = results.map((result) => {
    let name = segmentOf(result.name);
    while (taken.has(name)) name += '_';
    taken.add(name);
    const statements = [
      `rml:logicalSource <#records>`,
      'rml:subjectMap [ rml:termType rml:BlankNode ; rml:class sosa:Observation ]',
      pair('madeBySensor', resource('sensor', sensor, segmentOf(source))),
      pair('observedProperty', resource('property', property, name)),
      // The element has its time in any case. One field cannot state it where there are two, or none.
      ...(time.length === 1 ? [pair('resultTime', value(time[0], 'dateTime'))] : []),
      pair('hasSimpleResult', value(result, result.type)),
    ];
    return `<#observation-${name}>\n  ${statements.join(' ;\n  ')} .\n`;
  });
  const formulation = results[0].isPath ? 'rml:JSONPath ; rml:iterator "$"' : 'rml:CSV';
  const unmapped = others.map(({ reference }) => `# Not mapped: ${quoted(reference)}\n`).join('');
  return [PROLOGUE, `<#records> rml:referenceFormulation ${formulation} .\n`, ...maps, unmapped]
    .filter(Boolean)
    .join('\n');
}

/** A name as the end of an IRI that people can read and type: `Wind_km_h` for "Wind (km/h)". */
function segmentOf(name: string): string {
  const words = name.replaceAll('%', ' percent ').match(/[\p{L}\p{M}\p{N}_°.-]+/gu) ?? [name];
  return iriSafe(words.join('_')).replace(/^\.+$/, (dots) => '%2E'.repeat(dots.length));
}

function pair(predicate: string, object: string): string {
  return `rml:predicateObjectMap [\n    rml:predicate sosa:${predicate} ;\n    ${object}\n  ]`;
}

function resource(kind: string, column: Column | undefined, otherwise: string): string {
  if (column === undefined) return `rml:object <${BASE}${kind}/${otherwise}>`;
  return `rml:objectMap [ rml:template ${quoted(`${BASE}${kind}/{${column.reference.replace(/[{}\\]/g, '\\$&')}}`)} ]`;
}

function value({ reference }: Column, type: string): string {
  return `rml:objectMap [ rml:reference ${quoted(reference)} ; rml:datatype xsd:${type} ]`;
}

function quoted(text: string): string {
  return termText(string(text));
}
