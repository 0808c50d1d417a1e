import { literal } from '../../terms/literal.ts';
import type { Saved } from '../../terms/saved.ts';
import { blank, iri, Kind, languageString, Term } from '../../terms/term.ts';

export function savedText(value: Saved): string {
  return JSON.stringify(encode(value));
}

export function readSaved(text: string): Saved {
  return decode(JSON.parse(text));
}

/** Whatever JSON has no form for is an object with one key that says what it is. */
function encode(value: Saved): unknown {
  if (value === undefined) return {};
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { number: '-0' };
    return Number.isFinite(value) ? value : { number: String(value) };
  }
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) return Array.from(value, encode);
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString('base64') };
  if (!(value instanceof Term)) return { object: encode(Object.entries(value)) };
  if (value.kind === Kind.Iri) return { iri: value.value };
  if (value.kind === Kind.Blank) return { blank: value.value };
  return value.language === '' ? { literal: [value.value, value.datatype] } : { tagged: [value.value, value.language] };
}

function decode(json: unknown): Saved {
  if (json === null || typeof json !== 'object') return json as Saved;
  if (Array.isArray(json)) return json.map(decode);
  const [tag, body] = Object.entries(json)[0] ?? [];
  switch (tag) {
    case 'bigint':
      return BigInt(body);
    case 'number':
      return Number(body);
    case 'bytes':
      return new Uint8Array(Buffer.from(body, 'base64'));
    case 'object':
      return Object.fromEntries(decode(body) as [string, Saved][]);
    case 'iri':
      return iri(body);
    case 'blank':
      return blank(body);
    case 'literal':
      return literal(body[0], body[1]);
    case 'tagged':
      return languageString(body[0], body[1]);
    default:
      return undefined;
  }
}
