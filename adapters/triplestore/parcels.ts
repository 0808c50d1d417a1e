/** Results in the layout of the store (docs/store.md), in parcels that a batch never divides. */
import { isElementIri } from '../../engine/runtime/identity.ts';
import { describeReport, elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Report } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import type { Triple } from '../../engine/terms/row.ts';
import { dateTime, iri, type Term } from '../../engine/terms/term.ts';
import { PROV } from '../../engine/terms/vocabulary.ts';

export const GENERATED_AT_TIME = iri(`${PROV}generatedAtTime`);

/** The triples of a named graph, or some of them. */
export interface Piece {
  readonly name: Term;
  readonly triples: readonly Triple[];
  /** Whether what the graph held before is to go. */
  readonly replaces: boolean;
}

export interface Parcel {
  /** The report or element that it is part of. */
  readonly owner: Term;
  /** In a result's first parcel: what is stored under the owner's name is to go, and is of this kind. */
  readonly supersedes: 'rows' | 'graph' | undefined;
  readonly pieces: Piece[];
  /** For the default graph. */
  readonly about: Triple[];
  quads: number;
}

/** The description comes last, so a report that the store describes is whole. */
export function reportParcels(report: Report, most: number): Parcel[] {
  const packer = new Packer(iri(report.iri), report.form === 'graph' ? 'graph' : 'rows', most);
  const description = describeReport(report);
  const links = description.splice(description.length - report.rows.length);
  elementsOf(report).forEach((element, i) => {
    packer.add(element, true, links.slice(i, i + 1));
  });
  packer.describe(description);
  return packer.parcels;
}

/** As in the store, elements that came with one name are merged, and one that Quadrill named replaces the old one. */
export function elementParcels(element: Element, most: number): Parcel[] {
  const replaces = isElementIri(element.name.value);
  const packer = new Packer(element.name, replaces ? 'graph' : undefined, most);
  packer.add(element, replaces, []);
  return packer.parcels;
}

/** Keeps a result in one parcel, unless it has more than about `most` quads. */
class Packer {
  readonly parcels: Parcel[];

  constructor(
    private readonly owner: Term,
    supersedes: Parcel['supersedes'],
    private readonly most: number,
  ) {
    this.parcels = [{ owner, supersedes, pieces: [], about: [], quads: 0 }];
  }

  add({ name, time, triples }: Element, replaces: boolean, links: readonly Triple[]): void {
    for (let start = 0; start === 0 || start < triples.length; start += this.most) {
      const part = triples.length <= this.most ? triples : triples.slice(start, start + this.most);
      if (this.last.quads > 0 && this.last.quads + part.length > this.most) {
        this.parcels.push({ owner: this.owner, supersedes: undefined, pieces: [], about: [], quads: 0 });
      }
      this.last.pieces.push({ name, triples: part, replaces: replaces && start === 0 });
      this.last.quads += part.length;
      // A row that is in the store in part must be found, to be removed.
      if (start === 0) this.describe(links);
    }
    this.describe([[name, GENERATED_AT_TIME, dateTime(time)]]);
  }

  describe(triples: readonly Triple[]): void {
    this.last.about.push(...triples);
    this.last.quads += triples.length;
  }

  private get last(): Parcel {
    return this.parcels[this.parcels.length - 1];
  }
}

/** Divides a batch where a result comes a second time, so that within a run all removals can come first. */
export function runsOf(batch: readonly Parcel[]): Parcel[][] {
  const runs: Parcel[][] = [[]];
  const owners = new Set<string>();
  for (const parcel of batch) {
    if (parcel.supersedes !== undefined && owners.has(parcel.owner.value)) {
      runs.push([]);
      owners.clear();
    }
    owners.add(parcel.owner.value);
    runs[runs.length - 1].push(parcel);
  }
  return runs;
}
