/**
 * XML files, or standard input, as a stream's source. Standard input or one pipe is live, and gives a document's
 * records when its root ends. Files are parsed and sorted in memory, since XPath may look anywhere in a document.
 */

import { createHash } from 'node:crypto';
import { QuadrillError } from '../../engine/errors.ts';
import type { Cursor, Entry, Source, SourceContext } from '../../engine/runtime/source.ts';
import { keptEntry } from '../../engine/runtime/stream/kept-entry.ts';
import { describeFiles } from '../file/field-check.ts';
import { FileInput } from '../file/file-input.ts';
import type { Input } from '../file/input.ts';
import { findLocations, hasOwnPath, isLive, type Location, type Written } from '../file/locations.ts';
import { PipeInput } from '../file/pipe-input.ts';
import { NOTHING } from '../file/sequence.ts';
import { AbsentFields } from './absent-fields.ts';
import { readDocuments } from './documents.ts';
import type { OnBroken } from './parser.ts';
import { type XmlOptions, XmlRecords } from './timed-records.ts';

export interface XmlSourceOptions extends XmlOptions {
  readonly directory?: string;
}

export function xmlSource(written: readonly Written[], options: XmlSourceOptions = {}): Source {
  const live = isLive(written, options.directory);
  return {
    live,
    // A record may repeat its time field, so the planner is told of none.
    describe: async () => ({ content: 'records' }),
    async open(context) {
      const reader = new XmlReader(options, context, live);
      const locations = findLocations(written, options.directory);
      return live ? reader.follow(locations[0]) : reader.sort(locations);
    },
  };
}

class XmlReader {
  private readonly records: XmlRecords;
  private readonly absent: AbsentFields;
  private input: Input | undefined = undefined;
  private closed = false;

  constructor(
    private readonly options: XmlOptions,
    private readonly context: SourceContext,
    private readonly live: boolean,
  ) {
    this.records = new XmlRecords(options);
    this.absent = new AbsentFields(context);
    context.signal.addEventListener('abort', this.close, { once: true });
  }

  follow(location: Location): Cursor {
    const batches = this.read(location, 0);
    let [entries, given]: [Entry[], number] = [[], 0];
    return {
      next: () => (given < entries.length ? entries[given++] : undefined),
      fill: async () => {
        const { done, value } = await batches.next();
        [entries, given] = [done ? [] : value, 0];
        return !done && !this.closed;
      },
      close: this.close,
    };
  }

  async sort(locations: readonly Location[]): Promise<Cursor> {
    const batches: Entry[][] = [];
    const empty: string[] = [];
    try {
      for (const [rank, location] of locations.entries()) {
        const before = batches.length;
        for await (const entries of this.read(location, rank)) batches.push(entries);
        if (batches.length === before) empty.push(location.label);
      }
    } finally {
      await this.close();
    }
    if (this.context.signal.aborted) return NOTHING;
    if (batches.length === 0)
      throw new QuadrillError(`nothing could be read from ${describeFiles(empty)}: there is no XML document`);
    for (const label of empty) this.context.warn(`${label}: there is nothing in it`);
    const entries = batches.flat().sort((a, b) => a.time - b.time);
    let given = 0;
    return { ...NOTHING, next: () => entries[given++] };
  }

  /** The entries of each document in turn. */
  private async *read(location: Location, rank: number): AsyncGenerator<Entry[], void> {
    if (this.closed || this.context.signal.aborted) return;
    const { kind, label, path } = location;
    const { reject } = this.context;
    const partition = { id: '', label, rank };
    // Being stopped cuts a document off, which is no fault of it.
    const onBroken: OnBroken = ({ place, reason }, text) => void (this.closed || reject({ place, reason, text }));
    let offset = 0;
    this.input = kind === 'file' ? new FileInput(location) : (location.input ?? new PipeInput(location));
    const documents = readDocuments(this.input, label, this.options.encoding, this.live ? onBroken : undefined);
    try {
      for await (const document of documents) {
        yield this.records.ofDocument(document, label, reject).map(({ time, line, record, text }) => {
          this.absent.look(record, label);
          partition.id ||= createHash('sha256')
            .update(`${hasOwnPath(location) ? path : rank}\n${text()}`)
            .digest('hex')
            .slice(0, 24);
          // One line may hold many records, and each needs an offset of its own.
          offset = Math.max(line, offset + 1);
          return keptEntry({ time, partition, offset, record, text });
        });
      }
    } catch (error) {
      if (!this.closed) throw error;
    }
  }

  private readonly close = async (): Promise<void> => {
    this.closed = true;
    this.absent.warn();
    this.context.signal.removeEventListener('abort', this.close);
    this.input?.close();
  };
}
