/**
 * The tuned path's scan: answers triple patterns from a record's fields, with no triple built. It is the hot loop of
 * the CSV benchmarks.
 *
 * The planner has shown that a solution's triples all come from one record, unless records of one timestamp share a
 * subject. Invariant: the rows given for a timestamp are exactly the solutions over the set of its triples.
 */
import type { Cell, DataRecord, Field } from '../mapping/record.ts';
import { type CompiledTermMap, termsOf } from '../mapping/term-map.ts';
import { hashColumns, pick, type Row, type Triple } from '../terms/row.ts';
import type { Term } from '../terms/term.ts';
import { type Incoming, Scan } from './feed.ts';
import { LocalGraph, type LocalPattern } from './local-graph.ts';
import { addRecord, type Moment, type Moments } from './moments.ts';
import { type Side, sideOf } from './routes.ts';
import type { SubjectFields } from './subject-fields.ts';

/** One choice of a rule for each pattern. The numbers are cells. */
export interface Alternative {
  readonly required: readonly number[];
  readonly equal: readonly (readonly [number, number])[];
  /** Undefined where the row is all the cells. */
  readonly output: readonly number[] | undefined;
}

/** The only subject that records can share, where each solution has it once. */
export interface SoleSubject {
  readonly variable: number;
  readonly fields: SubjectFields;
  /** The subjects of a record's triples, in the order of `fields.hashForEach`. */
  termsOf(cells: readonly Cell[]): readonly Term[];
}

export interface Fusion {
  /** A record's cells: first one for each reader, then the constants. */
  readonly readers: readonly (Field | CompiledTermMap)[];
  readonly constants: readonly Term[];
  readonly alternatives: readonly Alternative[];
  /** Pairs of cells that, when they are equal, make two alternatives give the same solution. */
  readonly clashes: readonly (readonly [number, number])[];
  /** For each subject that records can share, the cells that tell it from others of its timestamp. */
  readonly subjects: readonly (readonly number[])[];
  readonly soleSubject: SoleSubject | undefined;
  /** Whether a record that is not flat has triples that its cells do not show. */
  readonly nests: boolean;
  /** For the slow way: the patterns, the variables to give, and the triples of the n-th record of a timestamp. */
  readonly patterns: readonly LocalPattern[];
  readonly variables: readonly number[];
  triplesOf(cells: readonly Cell[], ordinal: number): Triple[];
}

export class FusedScan extends Scan {
  private readonly moments: Moments;
  private side: Side | undefined = undefined;
  private readonly found = (solution: Row): void => this.emit(pick(solution, this.fusion.variables), 1);

  constructor(
    private readonly fusion: Fusion,
    moments: Moments,
  ) {
    super();
    this.moments = this.keepLasting(moments);
  }

  get soleSubject(): SoleSubject | undefined {
    return this.fusion.soleSubject;
  }

  /** On a side that is given the records of its own subjects. A record with several may have others' too. */
  keepTo(side: Side): void {
    this.side = side;
  }

  /** Whether two records of one timestamp can share a subject. */
  get mayRepeat(): boolean {
    return this.fusion.subjects.length > 0;
  }

  /** Reads the terms that a record alone can put in a column. */
  readerOf(column: number): (element: Incoming) => readonly Term[] {
    const { readers, constants, alternatives, nests, patterns, variables } = this.fusion;
    const pattern = patterns.find((slots) => slots.includes(variables[column])) as LocalPattern;
    const position = pattern.indexOf(variables[column]);
    const cells = [...new Set(alternatives.map(({ output }) => output?.[column] ?? column))];
    return (element) => {
      const record = element.record as DataRecord;
      if (nests && !record.flat)
        return element.triples.filter((triple) => triple[1].equals(pattern[1])).map((triple) => triple[position]);
      const read = (cell: number): readonly Term[] => {
        if (cell >= readers.length) return [constants[cell - readers.length]];
        const reader = readers[cell];
        return termsOf(typeof reader === 'function' ? reader(record, element) : record.read(reader));
      };
      return cells.length === 1 ? read(cells[0]) : cells.flatMap(read);
    };
  }

  scan(element: Incoming): void {
    const { readers, constants, subjects, clashes, nests } = this.fusion;
    const record = element.record as DataRecord;
    if (nests && !record.flat) {
      this.solve(new LocalGraph(this.fusion.patterns), element.triples);
      return;
    }
    const cells = new Array<Cell>(readers.length + constants.length);
    for (let i = 0; i < constants.length; i++) cells[readers.length + i] = constants[i];
    let simple = true;
    for (let i = 0; i < readers.length; i++) {
      const reader = readers[i];
      const cell = typeof reader === 'function' ? reader(record, element) : record.read(reader);
      cells[i] = cell;
      if (Array.isArray(cell)) simple = false;
    }
    const row = cells as Row;
    for (let i = 0; simple && i < clashes.length; i++) simple = row[clashes[i][0]]?.equals(row[clashes[i][1]]) !== true;
    if (subjects.length === 0) {
      if (simple) this.answer(row);
      else this.solve(new LocalGraph(this.fusion.patterns), this.fusion.triplesOf(cells, 0));
      return;
    }
    const moment = this.moments.at(element.time);
    simple &&= moment.graph === undefined;
    for (let i = 0; simple && i < subjects.length; i++) {
      simple = this.moments.isNew(moment, hashColumns(row, subjects[i]) ^ i);
    }
    if (simple) this.answer(row);
    else this.solveShared(moment, cells, record);
    addRecord(moment, cells);
  }

  override forget(before: number): void {
    this.moments.forget(before);
  }

  private answer(cells: Row): void {
    const { alternatives } = this.fusion;
    trying: for (let a = 0; a < alternatives.length; a++) {
      const { required, equal, output } = alternatives[a];
      for (let i = 0; i < required.length; i++) if (cells[required[i]] === undefined) continue trying;
      for (let i = 0; i < equal.length; i++) if (!cells[equal[i][0]]?.equals(cells[equal[i][1]])) continue trying;
      this.emit(output === undefined ? cells : pick(cells, output), 1);
    }
  }

  private solve(graph: LocalGraph, triples: readonly Triple[], found = this.found): void {
    for (const triple of triples) graph.add(triple, found);
  }

  private solveShared(moment: Moment, cells: readonly Cell[], record: DataRecord): void {
    const { side, fusion } = this;
    const triples = fusion.triplesOf(cells, moment.records.length);
    if (side === undefined || fusion.soleSubject === undefined) {
      this.solve(this.graphOf(moment), triples);
      return;
    }
    // Each solution that the record completes has one of its subjects.
    const { variable, fields, termsOf } = fusion.soleSubject;
    const hashes = fields.hashForEach(record);
    const own = termsOf(cells).filter((_, i) => sideOf(hashes[i], side.count) === side.index);
    const names = new Set(own.map(({ value }) => value));
    this.solve(this.graphOf(moment), triples, (solution) => {
      if (names.has((solution[variable] as Term).value)) this.found(solution);
    });
  }

  /** The moment's earlier records have had their solutions, so they are added in silence. */
  private graphOf(moment: Moment): LocalGraph {
    if (moment.graph === undefined) {
      moment.graph = new LocalGraph(this.fusion.patterns);
      for (const [ordinal, cells] of moment.records.entries()) {
        for (const triple of this.fusion.triplesOf(cells, ordinal)) moment.graph.add(triple);
      }
    }
    return moment.graph;
  }
}
