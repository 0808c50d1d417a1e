/**
 * JSON arrays and objects in literals, as rows. Numbers keep their digits, which `JSON.parse` would round. `NaN` and
 * `Infinity` mean what they do in a record, so the text of every record that was accepted can be unfolded.
 */
import { literal } from '../terms/literal.ts';
import type { Row } from '../terms/row.ts';
import { boolean, integer, string, type Term, XSD_STRING } from '../terms/term.ts';
import { QF, RDF } from '../terms/vocabulary.ts';
import type { ScalarFunction, Value } from './definition.ts';
import { reserveText, spend, spendOn } from './meter.ts';
import { pure } from './scalar/define.ts';
import { numeralLiteral } from './scalar/numeral.ts';

export const RDF_JSON = `${RDF}JSON`;

const LONGEST_RANGE = 1_000_000;
/** It matches inside strings too, where `null` is no more or less valid. */
const NOT_FINITE = /([[,:]\s*)(?:NaN|nan|-?Infinity)/g;

/** An array gives each value and its position from 1. An object gives each key and its value. */
export function jsonRows({ value: text }: Term): Row[] | undefined {
  const opening = text.trimStart()[0];
  if (opening !== '[' && opening !== '{') return undefined;
  if (!spendOn(text.length, () => isJson(text.replace(NOT_FINITE, '$1null')))) return undefined;
  const values = membersOf(text).map(termOf);
  if (opening === '[') return values.map((value, i) => [value, integer(i + 1)]);
  return Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
}

/** The whole numbers from one to another, both included, for `UNFOLD`. */
export const RANGE: ScalarFunction = pure(`${QF}range`, (from, to) => {
  if (![from, to].every((end) => end.isNumeric && Number.isSafeInteger(end.number))) return undefined;
  const length = Math.max(0, to.number - from.number + 1);
  if (length > LONGEST_RANGE) return undefined;
  spend(length);
  reserveText(length * String(to.number).length);
  return literal(`[${Array.from({ length }, (_, i) => from.number + i).join(',')}]`, RDF_JSON);
});

/** The value of an object's member, or of its last one with that key. */
export const MEMBER: ScalarFunction = pure(`${QF}member`, (json, key) => {
  const isObject = [RDF_JSON, XSD_STRING].includes(json.datatype) && json.value.trimStart().startsWith('{');
  return isObject ? jsonRows(json)?.findLast(([name]) => name?.equals(key))?.[1] : undefined;
});

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The texts between the commas and colons of the outermost brackets, in text that is known to be JSON. */
function membersOf(text: string): string[] {
  const members: string[] = [];
  let depth = 0;
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === '"') {
      for (at++; text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if (mark === '[' || mark === '{') {
      if (++depth === 1) start = at + 1;
    } else if (mark === ']' || mark === '}' ? --depth === 0 : depth === 1 && (mark === ',' || mark === ':')) {
      const member = text.slice(start, at).trim();
      if (member !== '') members.push(member);
      start = at + 1;
    }
  }
  return members;
}

function termOf(json: string): Value {
  if (json === 'null' || json === 'NaN' || json === 'nan') return undefined;
  if (json.endsWith('Infinity')) return string(json);
  if (json === 'true' || json === 'false') return boolean(json === 'true');
  if (json[0] === '"') return string(JSON.parse(json));
  if (json[0] === '[' || json[0] === '{') return literal(json, RDF_JSON);
  return numeralLiteral(json);
}
