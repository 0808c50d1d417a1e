/** All that one store holds. docs/formats.md describes the format. */

import { Dictionary } from './dictionary.ts';
import type { Environment } from './environment.ts';
import { QuadIndexes } from './quad-indexes.ts';
import type { Table } from './table.ts';
import { TEXT_KEYS } from './term-entry.ts';
import { TupleIndex } from './tuple-index.ts';
import { NUMBER_KEYS } from './tuples.ts';

/**
 * The columns of a listing, which says that an element is in a stream. The report is 0 for an input element. A
 * report has a listing of its own after those of its elements, with 0 for the name.
 */
export const STREAM = 0;
export const TIME = 1;
export const SEQUENCE = 2;
export const NAME = 3;
export const REPORT = 4;

export class Tables {
  readonly dictionary: Dictionary;
  readonly quads: QuadIndexes;
  readonly listingsByTime: TupleIndex;
  readonly listingsByArrival: TupleIndex;
  readonly listingsByName: TupleIndex;
  readonly listingsByReport: TupleIndex;
  /** For a graph that has changed since its name was first stored, the number of the last change, in decimal. */
  readonly versions: Table<number[]>;
  readonly state: Table<string>;

  constructor(readonly environment: Environment) {
    this.dictionary = new Dictionary(environment);
    this.quads = new QuadIndexes(environment, this.dictionary);
    this.listingsByTime = new TupleIndex(environment, 'by-time', [STREAM, TIME, SEQUENCE, NAME, REPORT]);
    this.listingsByArrival = new TupleIndex(environment, 'by-arrival', [STREAM, SEQUENCE, TIME, NAME, REPORT]);
    this.listingsByName = new TupleIndex(environment, 'by-name', [NAME, TIME, STREAM, SEQUENCE, REPORT]);
    this.listingsByReport = new TupleIndex(environment, 'by-report', [REPORT, STREAM, SEQUENCE, TIME, NAME]);
    this.versions = environment.table('versions', NUMBER_KEYS);
    this.state = environment.table('state', TEXT_KEYS);
  }
}
