/**
 * Generated inputs, kept in the system's temporary folder from one run to the next.
 *
 * Invariant: a cached input is whole, since it gets its name only when it is written, and current, since that name
 * holds a hash of its options and of the code that made it.
 */
import { createHash } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statfsSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HEADER, readings, writeReadings } from '../../queries/air/generate.js';

/** @typedef {{location: string, rows: number}} Input a file or a glob, and how many rows it holds */

export const CACHE = join(tmpdir(), `quadrill-bench-${process.getuid?.() ?? 'inputs'}`);

const CODE = ['../../queries/air/generate.js', 'inputs.js'].map((path) => readFileSync(new URL(path, import.meta.url)));
/** A little more than a generated row takes. */
const ROW_BYTES = 90;
/** About how many rows are shuffled in memory at once. */
const PILE_ROWS = 200_000;
const PILE_BUFFER_BYTES = 1 << 15;

/** Where inputs go that are too large to keep. */
let largeFolder;

/**
 * While `use` runs, inputs go to the folder, where each new one takes the place of the last. So jobs that follow each
 * other share an input, and the disk holds one at a time.
 */
export async function withLargeInputs(folder, use) {
  largeFolder = folder;
  try {
    return await use();
  } finally {
    largeFolder = undefined;
  }
}

/**
 * @param {string} folder
 * @param {number} rows
 */
function requireSpace(folder, rows) {
  const { bavail, bsize } = statfsSync(folder);
  const [needed, free] = [rows * ROW_BYTES, bavail * bsize].map((bytes) => Math.ceil(bytes / 1e6));
  if (needed > free) {
    throw new Error(`${rows} rows need ${needed} MB in ${folder}, which has ${free}; set TMPDIR to a larger disk`);
  }
}

/**
 * The cached folder of that kind and those options, written first if need be.
 *
 * @param {string} kind
 * @param {{rows: number}} options
 * @param {(folder: string) => void} write
 * @returns {string}
 */
export function cached(kind, options, write) {
  const hash = createHash('sha256').update(Buffer.concat(CODE)).update(JSON.stringify(options)).digest('hex');
  const parent = largeFolder ?? CACHE;
  const folder = join(parent, `${kind}-${options.rows}-${hash.slice(0, 10)}`);
  if (!existsSync(folder)) {
    if (largeFolder !== undefined) rmSync(largeFolder, { recursive: true, force: true });
    mkdirSync(parent, { recursive: true, mode: 0o700 });
    requireSpace(parent, options.rows);
    const draft = mkdtempSync(`${folder}.part-`);
    try {
      write(draft);
      renameSync(draft, folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  if (largeFolder === undefined) warm(folder);
  return folder;
}

/** Reads an input once, so that whichever process comes first does not pay alone for the disk. */
function warm(folder) {
  const piece = Buffer.allocUnsafe(1 << 22);
  for (const name of readdirSync(folder)) {
    const descriptor = openSync(join(folder, name), 'r');
    while (readSync(descriptor, piece) > 0);
    closeSync(descriptor);
  }
}

/**
 * One file, in time order. With fewer rows and the same other options, it is a prefix of the longer one.
 *
 * @param {{rows: number, sensors?: number, periodMs?: number}} options
 * @returns {Input}
 */
export function inOrder(options) {
  const folder = cached('in-order', options, (draft) => writeReadings(join(draft, 'readings.csv'), options));
  return { location: join(folder, 'readings.csv'), rows: options.rows };
}

/**
 * Deals the rows out to files, each of which starts with `first`.
 *
 * @returns {string[]} their paths
 */
function deal(options, first, pathOf) {
  const piles = new Map();
  for (const row of readings(options)) {
    const path = pathOf(row);
    let pile = piles.get(path);
    if (pile === undefined) {
      const bytes = Buffer.allocUnsafe(PILE_BUFFER_BYTES);
      pile = { bytes, length: bytes.write(first) };
      piles.set(path, pile);
    }
    if (pile.length + row.length >= PILE_BUFFER_BYTES) {
      appendFileSync(path, pile.bytes.subarray(0, pile.length));
      pile.length = 0;
    }
    pile.length += pile.bytes.write(row, pile.length, 'latin1');
    pile.bytes[pile.length++] = 10;
  }
  for (const [path, { bytes, length }] of piles) appendFileSync(path, bytes.subarray(0, length));
  return [...piles.keys()];
}

/**
 * The same rows in a seeded random order. They are dealt to piles at random and each pile is shuffled, which makes
 * every order as likely and takes little memory.
 *
 * @returns {Input}
 */
export function shuffled(options) {
  const folder = cached('shuffled', options, (draft) => {
    const below = randomBelow();
    const paths = Array.from({ length: Math.ceil(options.rows / PILE_ROWS) }, (_, pile) => join(draft, `pile-${pile}`));
    const file = join(draft, 'readings.csv');
    appendFileSync(file, `${HEADER}\n`);
    for (const path of deal(options, '', () => paths[below(paths.length)])) {
      const lines = readFileSync(path, 'latin1').slice(0, -1).split('\n');
      for (let last = lines.length - 1; last > 0; last--) {
        const other = below(last + 1);
        [lines[last], lines[other]] = [lines[other], lines[last]];
      }
      appendFileSync(file, `${lines.join('\n')}\n`, 'latin1');
      rmSync(path);
    }
  });
  return { location: join(folder, 'readings.csv'), rows: options.rows };
}

/**
 * The same rows in one file a sensor, as the archive publishes them.
 *
 * @returns {Input}
 */
export function bySensor(options) {
  const folder = cached('by-sensor', options, (draft) => {
    const paths = [];
    deal(options, `${HEADER}\n`, (row) => {
      const id = Number.parseInt(row, 10);
      paths[id] ??= join(draft, `sensor_${id}.csv`);
      return paths[id];
    });
  });
  return { location: join(folder, '*.csv'), rows: options.rows };
}

/** Seeded whole numbers below a bound, from Park and Miller's generator. */
export function randomBelow() {
  let state = 1;
  return (bound) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % bound;
  };
}
