/**
 * Finds the side of a template's subjects from a record's fields, with no IRI made.
 *
 * Invariant: equal subjects have equal hashes, whichever records give them.
 */
import type { DataRecord, Field } from '../mapping/record.ts';
import { termsOf } from '../mapping/term-map.ts';
import { mix, Term } from '../terms/term.ts';

const NO_HASH = -1;

export class SubjectFields {
  constructor(
    private readonly all: readonly Field[],
    /** Those of them that make the hash, in the same order. Equal subjects imply equal texts in them. */
    private readonly hashed: readonly Field[],
  ) {}

  get names(): string[] {
    return [...new Set(this.hashed.map(({ reference }) => reference))];
  }

  /** Those of the record's subjects. */
  hashesOf(record: DataRecord): readonly number[] {
    let hash = NO_HASH;
    for (const field of this.hashed) {
      const cell = record.read(field);
      if (!(cell instanceof Term)) return this.hashForEach(record);
      hash = longer(hash, cell);
    }
    return [hash];
  }

  /** One for each subject, in the order in which the template gives them. */
  hashForEach(record: DataRecord): readonly number[] {
    let hashes = [NO_HASH];
    for (const field of this.all) {
      const values = termsOf(record.read(field));
      const counts = this.hashed.includes(field);
      hashes = hashes.flatMap((hash) => values.map((value) => (counts ? longer(hash, value) : hash)));
    }
    return hashes;
  }
}

/** One field alone hashes as a key with its text does, so that queries which go by either agree on the side. */
function longer(hash: number, value: Term): number {
  return hash === NO_HASH ? value.hash : mix(Math.imul(hash, 31) + value.hash);
}
