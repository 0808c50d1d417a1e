/** The first entries of a file, read as a run would read them, with the settings that it takes to read them. */
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import type { Entry, Reject } from '../../engine/runtime/source.ts';
import { Feed, PIECE_SIZE } from '../file/feed.ts';
import { FileInput } from '../file/file-input.ts';
import { findLocations, type Location } from '../file/locations.ts';
import { GUESSED_ENCODING } from '../file/scan.ts';
import { fileSource } from '../file/source.ts';
import { CsvLayout } from '../formats/csv.ts';
import { looksLikeValue } from '../formats/csv-header.ts';
import { JsonScanner } from '../formats/json.ts';
import { Scanner } from '../formats/scanner.ts';
import { AmbiguousTime } from '../formats/time-rules.ts';
import type { StreamSettings } from '../settings/stream.ts';
import { type Column, columnsOf, elapsedAmong, timeAmong } from './columns.ts';

export interface Sample {
  /** Those that were given, and those that had to be guessed. */
  readonly settings: StreamSettings;
  readonly entries: readonly Entry[];
  /** None for RDF and XML. */
  readonly columns: readonly Column[];
  readonly warnings: readonly string[];
}

const SAMPLE_SIZE = 2000;
const ASSUMED_INTERVAL = 1000;
const SEPARATORS = [/\t/, /;/, /\|/, /,/, /\s+/];

export async function takeSample(file: string, given: StreamSettings): Promise<Sample> {
  const locations = findLocations([file], undefined, given.encoding);
  const pipe = locations.find(({ kind }) => kind !== 'file');
  if (pipe !== undefined)
    throw new UsageError('a pipeline cannot read this again; save a sample to a file', { file: pipe.label });
  const sample = await readOrGuess(file, locations[0], given);
  // With the guess written down, no run warns of it again.
  return sample.warnings.some((warning) => warning.endsWith(GUESSED_ENCODING))
    ? { ...sample, settings: { ...sample.settings, encoding: 'windows-1252' } }
    : sample;
}

async function readOrGuess(file: string, first: Location, given: StreamSettings): Promise<Sample> {
  try {
    return await read(file, given);
  } catch (error) {
    if (!(error instanceof QuadrillError) || error instanceof AmbiguousTime) throw error;
    const sample = await guess(file, first, given).catch((other) => {
      if (!(other instanceof QuadrillError) || other instanceof AmbiguousTime) throw other;
    });
    if (sample === undefined) throw error;
    return sample;
  }
}

/** For records with no header, with a time under an unusual name, or with none. */
async function guess(file: string, first: Location, given: StreamSettings): Promise<Sample | undefined> {
  const columns = given.columns === undefined ? await namesIfHeaderless(first) : undefined;
  const settings = columns === undefined ? given : { ...given, columns };
  const notes =
    columns === undefined ? [] : ['there is no header, so the columns are numbered; name them with --columns'];
  const noted = (sample: Sample, ...more: string[]): Sample => ({
    ...sample,
    warnings: [...[...notes, ...more].map((note) => `${file}: ${note}`), ...sample.warnings],
  });
  if (given.time !== undefined || given.interval !== undefined) return noted(await read(file, settings));
  const untimed = await read(file, { ...settings, interval: ASSUMED_INTERVAL });
  const time = timeAmong(untimed.columns, untimed.entries.length);
  if (time !== undefined) return noted(await read(file, { ...settings, time }));
  const elapsed = elapsedAmong(untimed.columns);
  if (elapsed !== undefined)
    return noted(
      await read(file, { ...elapsed, ...settings }),
      `"${elapsed.time}" has no date, so it counts from 1970`,
    );
  if (!untimed.columns.some(({ type }) => type !== 'string')) return undefined;
  return noted(
    untimed,
    'no field holds a time, so rows are taken to be 1s apart; give --interval and --start, or --time',
  );
}

async function namesIfHeaderless(location: Location): Promise<string[] | undefined> {
  const feed = new Feed(new FileInput(location), location.label, PIECE_SIZE, location.encoding);
  try {
    while (feed.lines.limit === 0 && !feed.over) await feed.pull();
    const [line] = feed.lines
      .text(0, feed.lines.limit)
      .trim()
      .split(/[\r\n]/, 1);
    if (/^[[{<#]/.test(line)) return undefined;
    const bare = line.replace(/"[^"]*"/g, (quoted) => quoted.replace(/["\s;|,]/g, ''));
    const cells = bare.split(SEPARATORS.find((separator) => separator.test(bare)) ?? /\n/);
    const values = cells.filter((cell) => looksLikeValue(cell.trim()) || /^[-+]?[\d.]+e[-+]?\d+$/i.test(cell));
    return 2 * values.length >= cells.length ? cells.map((_, i) => `column${i + 1}`) : undefined;
  } finally {
    feed.close();
  }
}

async function read(file: string, settings: StreamSettings): Promise<Sample> {
  const entries: Entry[] = [];
  const warnings: string[] = [];
  const rejects: Reject[] = [];
  let isTable = false;
  let listTime: string | undefined;
  const cursor = await fileSource([file], settings).open({
    fields: [],
    predicates: undefined,
    reject: (reject) => void (rejects.length < SAMPLE_SIZE && rejects.push(reject)),
    warn: (message) => warnings.push(message),
    progress: () => {},
    signal: new AbortController().signal,
  });
  try {
    while (entries.length < SAMPLE_SIZE) {
      const entry = cursor.next();
      if (entry === undefined && !(await cursor.fill())) break;
      if (entry !== undefined) entries.push(entry.keep());
      isTable ||= entry instanceof Scanner && entry.layout instanceof CsvLayout;
      if (entry instanceof JsonScanner) listTime ??= entry.layout.lists?.time;
    }
  } finally {
    await cursor.close();
  }
  if (rejects.length > 0) {
    const fault = new QuadrillError(rejects[0].reason, rejects[0].place);
    if (entries.length === 0) throw fault;
    warnings.push(`${fault.message} (${rejects.length} rejected in the sample)`);
  }
  if (entries.length === 0) throw new QuadrillError('there is no row to learn from; give a longer sample', { file });
  const records = entries.flatMap(({ record }) => (record === undefined || record.select !== undefined ? [] : record));
  const columns = columnsOf(records, isTable);
  return { settings: listTime === undefined ? settings : { ...settings, time: listTime }, entries, columns, warnings };
}
