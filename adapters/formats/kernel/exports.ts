/**
 * Finds the terms of the usual lines of N-Quads, sixteen bytes at a time. It is AssemblyScript, and serves the
 * benchmarks on RDF input. `LineIndex` runs it.
 *
 * Invariant: it gives a record only for a line that `QuadLine` takes for a quad, with the same places. It passes over
 * any other, and over what is rare: escapes, comments, indents, and labels or schemes with unusual characters.
 */

export { runs } from './runs';

export const MOST_BYTES: i32 = 1 << 16;
const MOST_RECORDS: i32 = 2048;
/** The words of a record, which `LineIndex` names. */
const WORDS: i32 = 9;
const SLOTS: i32 = 128;

/** A line feed and the rest of a vector follow the text. */
export const TEXT: usize = memory.data(MOST_BYTES + 64, 16);
export const RECORDS: usize = memory.data(4 * WORDS * MOST_RECORDS, 16);
/** Where each of the numbered predicates stands first. */
export const PREDICATES: usize = memory.data(4 * MOST_RECORDS, 16);
/** By a predicate's hash: its place, its length and its number. */
const SEEN: usize = memory.data(16 * SLOTS, 16);

/** A byte may not stand in an IRI if the entries for its low and its high four bits share a bit. */
const BY_LOW: usize = memory.data<u8>([11, 1, 3, 1, 1, 1, 1, 1, 1, 1, 1, 17, 21, 17, 5, 1], 16);
const BY_HIGH: usize = memory.data<u8>([1, 1, 2, 4, 0, 4, 8, 16, 0, 0, 0, 0, 0, 0, 0, 0], 16);

const TAB: u32 = 0x09;
const LF: u32 = 0x0a;
const CR: u32 = 0x0d;
const SPACE: u32 = 0x20;
const QUOTE: u32 = 0x22;
const MINUS: u32 = 0x2d;
const POINT: u32 = 0x2e;
const COLON: u32 = 0x3a;
const OPEN_IRI: u32 = 0x3c;
const CLOSE_IRI: u32 = 0x3e;
const AT: u32 = 0x40;
const BACKSLASH: u32 = 0x5c;
const CARET: u32 = 0x5e;
const UNDERSCORE: u32 = 0x5f;
const HTTP: u32 = 0x70747468;
/** What a `skip` function gives for a term that it does not take. */
const REFUSED: usize = 0;

let predicateCount: i32 = 0;
let covered: i32 = 0;

/** Takes the text's first `length` bytes, and gives the number of records. Their places count from `base`. */
export function index(length: i32, base: i32): i32 {
  const limit = TEXT + length;
  const shift = <usize>base - TEXT;
  const byLow = v128.load(BY_LOW);
  const byHigh = v128.load(BY_HIGH);
  store<u8>(limit, LF);
  memory.fill(SEEN, 0, 16 * SLOTS);
  predicateCount = 0;
  let count = 0;
  let lastName: usize = 0;
  let lastLength: usize = 0;
  let start = TEXT;
  while (start < limit && count < MOST_RECORDS) {
    let end = REFUSED;
    // A loop that runs once, since there is no other way to leave a block.
    for (let once = true; once; once = false) {
      const subjectEnd = inline.always(skipResource(start, byLow, byHigh));
      if (subjectEnd === REFUSED) break;
      const predicate = inline.always(skipBlanks(subjectEnd));
      const predicateEnd = inline.always(skipIri(predicate, byLow, byHigh));
      if (predicateEnd === REFUSED) break;
      const object = inline.always(skipBlanks(predicateEnd));
      const objectEnd = inline.always(skipObject(object, byLow, byHigh));
      if (objectEnd === REFUSED) break;
      const graph = inline.always(skipBlanks(objectEnd));
      const graphEnd = byteAt(graph) === POINT ? graph : inline.always(skipResource(graph, byLow, byHigh));
      if (graphEnd === REFUSED) break;
      const point = inline.always(skipBlanks(graphEnd));
      const after = inline.always(skipBlanks(point + 1));
      if (byteAt(point) !== POINT || !isLineEnd(byteAt(after)) || after >= limit) break;
      end = after;

      const name = graph === graphEnd ? start : graph;
      const nameLength = (graph === graphEnd ? subjectEnd : graphEnd) - name;
      const record = RECORDS + 4 * WORDS * count++;
      store<u32>(record, start + shift, 0);
      store<u32>(record, subjectEnd + shift, 4);
      store<i32>(record, inline.always(numberOf(predicate, predicateEnd - predicate, shift)), 8);
      store<u32>(record, object + shift, 12);
      store<u32>(record, objectEnd + shift, 16);
      store<u32>(record, graph + shift, 20);
      store<u32>(record, graphEnd + shift, 24);
      store<u32>(record, end + shift, 28);
      store<u32>(record, nameLength === lastLength && inline.always(same(name, lastName, nameLength)), 32);
      lastName = name;
      lastLength = nameLength;
    }
    if (end === REFUSED) {
      lastLength = 0;
      for (end = start; !isLineEnd(byteAt(end)); ) end++;
      if (end === limit) break;
    }
    start = end + (byteAt(end) === CR && byteAt(end + 1) === LF ? 2 : 1);
  }
  covered = <i32>(min(start, limit) - TEXT);
  return count;
}

/** How many predicates the last call numbered. One may have several numbers. */
export function predicates(): i32 {
  return predicateCount;
}

/** How many bytes the last call dealt with, in whole lines. */
export function reach(): i32 {
  return covered;
}

function numberOf(at: usize, length: usize, shift: usize): i32 {
  const slot = SEEN + 16 * (((load<u32>(at + length - 4) + <u32>length) * 0x9e3779b1) >>> 25);
  if (load<u32>(slot, 4) !== <u32>length || !inline.always(same(at, load<u32>(slot), length))) {
    store<u32>(slot, at);
    store<u32>(slot, length, 4);
    store<i32>(slot, predicateCount, 8);
    store<u32>(PREDICATES + 4 * predicateCount++, at + shift);
  }
  return load<i32>(slot, 8);
}

function same(a: usize, b: usize, length: usize): bool {
  let at: usize = 0;
  let differing = 0;
  for (; at < length; at += 16) {
    differing = i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at))) ^ 0xffff;
    if (differing !== 0) return at + ctz(differing) >= length;
  }
  return true;
}

function skipObject(start: usize, byLow: v128, byHigh: v128): usize {
  let node = start;
  if (byteAt(start) === QUOTE) {
    const close = inline.always(findStringStop(start + 1));
    if (byteAt(close) !== QUOTE) return REFUSED;
    if (byteAt(close + 1) === AT) return skipLanguage(close + 2);
    if (byteAt(close + 1) !== CARET) return close + 1;
    if (byteAt(close + 2) !== CARET || byteAt(close + 3) !== OPEN_IRI) return REFUSED;
    node = close + 3;
  }
  return inline.always(skipResource(node, byLow, byHigh));
}

function skipResource(start: usize, byLow: v128, byHigh: v128): usize {
  return byteAt(start) === UNDERSCORE ? skipBlankNode(start) : inline.always(skipIri(start, byLow, byHigh));
}

function skipIri(start: usize, byLow: v128, byHigh: v128): usize {
  if (byteAt(start) !== OPEN_IRI) return REFUSED;
  let at = start + 1;
  // `http` is mostly there, and its letters need no second look.
  let colon = load<u32>(at) === HTTP ? at + 4 : at;
  while (byteAt(colon) - 0x61 < 26) colon++;
  if (colon === at || byteAt(colon) !== COLON) return REFUSED;
  let stops = 0;
  for (; stops === 0; at += 16) {
    const bytes = v128.load(at);
    const low = i8x16.swizzle(byLow, v128.and(bytes, i8x16.splat(0x0f)));
    const high = i8x16.swizzle(byHigh, v128.and(i16x8.shr_u(bytes, 4), i8x16.splat(0x0f)));
    stops = i8x16.bitmask(i8x16.gt_s(v128.and(low, high), i8x16.splat(0)));
  }
  const stop = at - 16 + ctz(stops);
  return byteAt(stop) === CLOSE_IRI ? stop + 1 : REFUSED;
}

function findStringStop(from: usize): usize {
  let at = from;
  let stops = 0;
  for (; stops === 0; at += 16) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    const ends = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>LF)), i8x16.eq(bytes, i8x16.splat(<i8>CR)));
    stops = i8x16.bitmask(v128.or(marks, ends));
  }
  return at - 16 + ctz(stops);
}

/** Only a label that a blank follows, since a point or a byte of UTF-8 may belong to it. */
function skipBlankNode(start: usize): usize {
  if (byteAt(start + 1) !== COLON || byteAt(start + 2) === MINUS) return REFUSED;
  let at = start + 2;
  while (isLetterOrDigit(byteAt(at)) || byteAt(at) === UNDERSCORE || byteAt(at) === MINUS) at++;
  return at > start + 2 && isBlank(byteAt(at)) ? at : REFUSED;
}

function skipLanguage(start: usize): usize {
  let at = start;
  while (isLetter(byteAt(at))) at++;
  if (at === start) return REFUSED;
  while (byteAt(at) === MINUS) {
    if (!isLetterOrDigit(byteAt(++at))) return REFUSED;
    while (isLetterOrDigit(byteAt(at))) at++;
  }
  return at;
}

function skipBlanks(from: usize): usize {
  let at = from;
  while (isBlank(byteAt(at))) at++;
  return at;
}

function byteAt(at: usize): u32 {
  return load<u8>(at);
}

function isBlank(byte: u32): bool {
  return byte === SPACE || byte === TAB;
}

function isLineEnd(byte: u32): bool {
  return byte === LF || byte === CR;
}

function isLetter(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26;
}

function isLetterOrDigit(byte: u32): bool {
  return isLetter(byte) || byte - 0x30 < 10;
}
