/**
 * Finds the terms of the usual lines of N-Quads, sixteen bytes at a time. It is AssemblyScript, and serves the
 * benchmarks on RDF input. `LineIndex` runs it.
 *
 * A line mostly repeats the subject and graph of the one before, and a predicate mostly follows the same one as last time.
 * Such a term is only compared, which is quicker than checking it.
 *
 * Invariant: it gives a record only for a line that `QuadLine` takes for a quad, with the same places. It passes over
 * any other, and over what is rare: escapes, comments, indents, and labels or schemes with unusual characters.
 */

export const MOST_BYTES: i32 = 1 << 16;
const MOST_RECORDS: i32 = 2048;
/** The words of a record, which `LineIndex` names. */
const WORDS: i32 = 10;
const SLOTS: i32 = 128;

/** A line feed and the rest of a vector follow the text. */
export const TEXT: usize = memory.data(MOST_BYTES + 64, 16);
export const RECORDS: usize = memory.data(4 * WORDS * MOST_RECORDS, 16);
/** Four words for each predicate, numbered from 1: its first place, its length, and the number that last followed it. */
export const NUMBERED: usize = memory.data(16 * (MOST_RECORDS + 1), 16);
/** By a predicate's hash, its number. */
const SEEN: usize = memory.data(4 * SLOTS, 16);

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
  memory.fill(SEEN, 0, 4 * SLOTS);
  store<i32>(NUMBERED, 0, 8);
  predicateCount = 0;
  let count = 0;
  // What the line before had. A length is 0 after a line with no record.
  let subject: usize = 0;
  let subjectLength: usize = 0;
  let lastName: usize = 0;
  let nameLength: usize = 0;
  let number = 0;
  let start = TEXT;
  while (start < limit && count < MOST_RECORDS) {
    let end = REFUSED;
    // A loop that runs once, since there is no other way to leave a block.
    for (let once = true; once; once = false) {
      if (!inline.always(repeats(start, subject, subjectLength))) {
        const stop = inline.always(skipResource(start, byLow, byHigh));
        if (stop === REFUSED) break;
        subject = start;
        subjectLength = stop - start;
      }
      const predicate = inline.always(skipBlanks(start + subjectLength));
      const previous = NUMBERED + 16 * number;
      number = load<i32>(previous, 8);
      const likely = NUMBERED + 16 * number;
      if (!inline.always(repeats(predicate, load<u32>(likely), load<u32>(likely, 4)))) {
        const stop = inline.always(skipIri(predicate, byLow, byHigh));
        if (stop === REFUSED) break;
        if (predicateCount === MOST_RECORDS) return finish(start, count);
        number = numberOf(predicate, stop - predicate);
        store<i32>(previous, number, 8);
      }
      const object = inline.always(skipBlanks(predicate + load<u32>(NUMBERED + 16 * number, 4)));
      const objectEnd = inline.always(skipObject(object, byLow, byHigh));
      if (objectEnd === REFUSED) break;
      const graph = inline.always(skipBlanks(objectEnd));
      const hasGraph = byteAt(graph) !== POINT;
      const name = hasGraph ? graph : start;
      const repeatsName = inline.always(repeats(name, lastName, nameLength));
      if (!hasGraph) nameLength = subjectLength;
      else if (!repeatsName) {
        const stop = inline.always(skipResource(graph, byLow, byHigh));
        if (stop === REFUSED) break;
        nameLength = stop - graph;
      }
      lastName = name;
      const graphEnd = hasGraph ? graph + nameLength : graph;
      const point = inline.always(skipBlanks(graphEnd));
      const after = inline.always(skipBlanks(point + 1));
      if (byteAt(point) !== POINT || !isLineEnd(byteAt(after)) || after >= limit) break;
      end = after;

      const record = RECORDS + 4 * WORDS * count++;
      store<u32>(record, start + shift, 0);
      store<u32>(record, start + subjectLength + shift, 4);
      store<i32>(record, number - 1, 8);
      store<u32>(record, object + shift, 12);
      store<u32>(record, objectEnd + shift, 16);
      store<u32>(record, graph + shift, 20);
      store<u32>(record, graphEnd + shift, 24);
      store<u32>(record, end + shift, 28);
      store<u32>(record, repeatsName, 32);
      store<u32>(record, subject + shift, 36);
    }
    if (end === REFUSED) {
      subjectLength = nameLength = 0;
      for (end = start; !isLineEnd(byteAt(end)); ) end++;
      if (end === limit) break;
    }
    start = end + (byteAt(end) === CR && byteAt(end + 1) === LF ? 2 : 1);
  }
  return finish(min(start, limit), count);
}

/** How many predicates the last call numbered. One may have several numbers. */
export function predicates(): i32 {
  return predicateCount;
}

/** How many bytes the last call dealt with, in whole lines. */
export function reach(): i32 {
  return covered;
}

function finish(start: usize, count: i32): i32 {
  covered = <i32>(start - TEXT);
  return count;
}

function numberOf(at: usize, length: usize): i32 {
  const slot = SEEN + 4 * (((load<u32>(at + length - 4) + <u32>length) * 0x9e3779b1) >>> 25);
  const seen = NUMBERED + 16 * load<i32>(slot);
  if (!repeats(at, load<u32>(seen), load<u32>(seen, 4))) {
    const fresh = NUMBERED + 16 * ++predicateCount;
    store<u32>(fresh, at);
    store<u32>(fresh, length, 4);
    store<i32>(fresh, 0, 8);
    store<i32>(slot, predicateCount);
  }
  return load<i32>(slot);
}

/** Whether an earlier term stands at `at` too, with the byte after it, which ends a label. None has the length 0. */
function repeats(at: usize, earlier: usize, length: usize): bool {
  if (length === 0) return false;
  let done: usize = 0;
  for (; done + 16 <= length; done += 16) {
    if (v128.any_true(v128.xor(v128.load(at + done), v128.load(earlier + done)))) return false;
  }
  const equal = i8x16.bitmask(i8x16.eq(v128.load(at + done), v128.load(earlier + done)));
  return <usize>ctz(~equal) > length - done;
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
