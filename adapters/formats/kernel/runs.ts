/**
 * Finds the lines of CSV that have the time of the line before them, sixteen bytes at a time. `TimeRuns` runs it.
 *
 * Invariant: the lines of a run, and the one before it, have no quote, end with LF or CR LF, and have the same number of
 * fields and the same bytes in the time's field.
 */

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const QUOTE: u8 = 0x22;
/** A run is its start, its end, its number of lines, and their bytes without the line ends. */
const RUN_BYTES: i32 = 16;

/** Writes at most `most` runs to `out`, and gives their number. A line feed and a vector's room must follow the text. */
export function runs(text: usize, length: i32, separator: i32, column: i32, out: usize, most: i32): i32 {
  const limit = text + length;
  const separators = i8x16.splat(<i8>separator);
  let count = 0;
  let run: usize = 0;
  /** Of the line before; −1 if it was not plain. */
  let lastFields = -1;
  let lastTime: usize = 0;
  let lastLength: usize = 0;
  for (let start = text; start < limit; ) {
    let fields = 0;
    let time = start;
    let timeEnd: usize = 0;
    let end = start;
    for (; ; end += 16) {
      const bytes = v128.load(end);
      const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(LF)), i8x16.eq(bytes, i8x16.splat(CR)));
      const stops = i8x16.bitmask(v128.or(lineEnds, i8x16.eq(bytes, i8x16.splat(QUOTE))));
      let found = i8x16.bitmask(i8x16.eq(bytes, separators)) & ((stops & -stops) - 1);
      for (; found !== 0 && fields <= column; found &= found - 1) {
        if (++fields === column) time = end + ctz(found) + 1;
        else if (fields > column) timeEnd = end + ctz(found);
      }
      fields += popcnt(found);
      if (stops === 0) continue;
      end += ctz(stops);
      break;
    }
    let feed = load<u8>(end) === CR ? end + 1 : end;
    const isPlain = load<u8>(feed) === LF && fields >= column;
    while (feed < limit && load<u8>(feed) !== LF) feed++;
    if (feed >= limit) break;
    const timeLength = (fields === column ? end : timeEnd) - time;
    if (isPlain && fields === lastFields && timeLength === lastLength && isSame(time, lastTime, timeLength)) {
      if (run === 0) {
        if (count === most) break;
        run = out + RUN_BYTES * count++;
        store<i32>(run, <i32>(start - text));
        store<i64>(run, 0, 8);
      }
      store<i32>(run, <i32>(feed + 1 - text), 4);
      store<i32>(run, load<i32>(run, 8) + 1, 8);
      store<i32>(run, load<i32>(run, 12) + <i32>(end - start), 12);
    } else run = 0;
    lastFields = isPlain ? fields : -1;
    lastTime = time;
    lastLength = timeLength;
    start = feed + 1;
  }
  return count;
}

function isSame(a: usize, b: usize, length: usize): boolean {
  for (let at: usize = 0; at < length; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at)));
    if (differing !== 0) return at + ctz(differing) >= length;
  }
  return true;
}
