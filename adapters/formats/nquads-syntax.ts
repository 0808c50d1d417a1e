/**
 * The terms of N-Quads (https://www.w3.org/TR/n-quads/#sec-grammar) over bytes. The `skip` functions check a term and
 * give its end, or −1.
 */
import { literal } from '../../engine/terms/literal.ts';
import { blank, iri, languageString, string, type Term } from '../../engine/terms/term.ts';
import { BACKSLASH, type Block, Expected, findStop, isDigit, QUOTE, SPACE, stopTable } from './bytes.ts';

const [OPEN_IRI, CLOSE_IRI, UNDERSCORE, COLON, POINT, AT, CARET, MINUS, PLUS] = Buffer.from('<>_:.@^-+');
const NOT_IN_IRI = new Set(Buffer.from('<>"{}|^`\\'));
const IRI_STOPS = stopTable((byte) => byte <= SPACE || NOT_IN_IRI.has(byte));
export const STRING_STOPS: Uint8Array = stopTable((byte) => byte === QUOTE || byte === BACKSLASH);
const ESCAPED = new Map([...'tbnrf"\'\\'].map((letter, i) => [letter, '\t\b\n\r\f"\'\\'[i]]));

export class LastIri extends Expected {
  /** Whether it has no escape, and its scheme ends within eight bytes. Any IRI may then go on from a start of it. */
  isSimple = false;
}

function isLetter(byte: number): boolean {
  return ((byte | 0x20) - 0x61) >>> 0 < 26;
}

/** An IRI or a blank node. `last` holds the last IRI in this place, which is valid if it comes again. */
export function skipResource(block: Block, start: number, last: LastIri): number {
  return block.bytes[start] === UNDERSCORE ? skipBlankNode(block.bytes, start) : skipLikelyIri(block, start, last);
}

function skipLikelyIri(block: Block, start: number, last: LastIri): number {
  const shared = last.sharedAt(block, start);
  if (last.length - shared <= 8 && last.isAt(block, start, shared)) return start + last.length;
  // A new IRI mostly has the last one's namespace, which need not be checked again.
  if (shared > 0 && last.isSimple) {
    const stop = findStop(block.view, start + shared, IRI_STOPS);
    if (block.bytes[stop] === CLOSE_IRI) {
      last.set(block, start, stop + 1, shared);
      return stop + 1;
    }
  }
  return skipOtherIri(block, start, last);
}

function skipOtherIri(block: Block, start: number, last: LastIri): number {
  const end = skipIri(block, start);
  if (end < 0) return end;
  last.set(block, start, end);
  let colon = start;
  while (block.bytes[colon] !== COLON) colon++;
  last.isSimple = colon - start < 8 && findStop(block.view, colon, IRI_STOPS) === end - 1;
  return end;
}

export function skipIri({ bytes, view }: Block, start: number): number {
  if (bytes[start] !== OPEN_IRI || !isLetter(bytes[start + 1])) return -1;
  let at = start + 2;
  for (let byte = bytes[at]; byte !== COLON; byte = bytes[++at]) {
    if (!isLetter(byte) && !isDigit(byte) && byte !== PLUS && byte !== MINUS && byte !== POINT) return -1;
  }
  for (;;) {
    at = findStop(view, at, IRI_STOPS);
    if (bytes[at] === CLOSE_IRI) return at + 1;
    // An escape must not bring in what an IRI cannot hold, or it could break out of one in the output.
    const code = bytes[at] === BACKSLASH ? escapedCode(bytes, at) : -1;
    if (code <= SPACE || NOT_IN_IRI.has(code)) return -1;
    at += 6;
  }
}

/** The character of a `\u` or `\U` escape, or −1. */
function escapedCode(bytes: Buffer, at: number): number {
  const digits = /^(?:u[\da-fA-F]{4}|U[\da-fA-F]{8})/.exec(bytes.toString('latin1', at + 1, at + 10));
  const code = digits ? Number.parseInt(digits[0].slice(1), 16) : -1;
  return code > 0x10ffff ? -1 : code;
}

function skipBlankNode(bytes: Buffer, start: number): number {
  if (bytes[start + 1] !== COLON || bytes[start + 2] === MINUS || bytes[start + 2] === POINT) return -1;
  let end = -1;
  for (let at = start + 2; ; at++) {
    const byte = bytes[at];
    if (isLetter(byte) || isDigit(byte) || byte === UNDERSCORE || byte === MINUS || byte > 0x7f) end = at + 1;
    else if (byte !== POINT) return end;
  }
}

export function skipLiteral(block: Block, start: number, lastDatatype: LastIri): number {
  const { bytes, view } = block;
  let at = findStop(view, start + 1, STRING_STOPS);
  while (bytes[at] === BACKSLASH) {
    if (!ESCAPED.has(String.fromCharCode(bytes[at + 1])) && escapedCode(bytes, at) < 0) return -1;
    at = findStop(view, at + 2, STRING_STOPS);
  }
  if (bytes[at++] !== QUOTE) return -1;
  if (bytes[at] === CARET) return bytes[at + 1] === CARET ? skipLikelyIri(block, at + 2, lastDatatype) : -1;
  if (bytes[at] !== AT) return at;
  if (!isLetter(bytes[++at])) return -1;
  while (isLetter(bytes[at])) at++;
  while (bytes[at] === MINUS) {
    const subtag = ++at;
    while (isLetter(bytes[at]) || isDigit(bytes[at])) at++;
    if (at === subtag) return -1;
  }
  return at;
}

function unescaped(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(
    /\\(u.{4}|U.{8}|.)/g,
    (_, code: string) => ESCAPED.get(code) ?? String.fromCodePoint(Number.parseInt(code.slice(1), 16)),
  );
}

/** The term of a text that one of the functions above has passed. */
export function decodeTerm(written: string): Term {
  if (written.startsWith('<')) return iri(unescaped(written.slice(1, -1)));
  if (written.startsWith('_')) return blank(written.slice(2));
  const close = written.lastIndexOf('"');
  const text = unescaped(written.slice(1, close));
  if (close === written.length - 1) return string(text);
  if (written[close + 1] === '@') return languageString(text, written.slice(close + 2));
  return literal(text, unescaped(written.slice(close + 4, -1)));
}
