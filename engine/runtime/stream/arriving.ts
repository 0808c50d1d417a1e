/**
 * The element that a stream is handing to its queries. One object serves all of a stream's elements, and makes a name,
 * a label or triples only when one is read, so the fused path pays for none of them.
 */
import type { DataRecord } from '../../mapping/record.ts';
import type { Incoming } from '../../operators/feed.ts';
import type { Triple } from '../../terms/row.ts';
import { blank, iri, Kind, type Term } from '../../terms/term.ts';
import type { Arrival } from '../../time/window.ts';
import { digest, elementIri } from '../identity.ts';
import type { Entry, Partition } from '../source.ts';
import type { Lifting } from './lifting.ts';

export class Arriving implements Incoming, Arrival {
  time = Number.NaN;
  arrival = Number.NaN;
  order = 0;
  record: DataRecord | undefined = undefined;
  /** Part of every label, so that those of different sites differ. */
  labelScope = '';
  private entry: Entry = undefined as never;
  private madeLabel: string | undefined = undefined;
  private madeName: Term | undefined = undefined;
  private madeTriples: readonly Triple[] | undefined = undefined;
  private readonly digests = new WeakMap<Partition, string>();

  constructor(
    private readonly stream: string,
    readonly rank: number,
    private readonly lifting: Lifting,
  ) {}

  become(entry: Entry, arrival: number, order: number): void {
    this.entry = entry;
    this.time = entry.time;
    this.arrival = arrival;
    this.order = order;
    this.record = entry.record;
    this.madeLabel = this.madeName = this.madeTriples = undefined;
  }

  get label(): string {
    this.madeLabel ??= `e${this.labelScope}${this.partitionDigest()}_${this.entry.offset}`;
    return this.madeLabel;
  }

  /** An RDF element keeps the IRI that it came with. */
  get name(): Term {
    if (this.madeName === undefined) {
      const own = this.entry.name();
      this.madeName = own?.kind === Kind.Iri ? own : iri(elementIri(this.partitionDigest(), this.entry.offset));
    }
    return this.madeName;
  }

  get triples(): readonly Triple[] {
    this.madeTriples ??= this.ownTriples() ?? this.lifting.lifter(this.record as DataRecord, this);
    return this.madeTriples;
  }

  private partitionDigest(): string {
    const { partition } = this.entry;
    let made = this.digests.get(partition);
    if (made === undefined) {
      made = digest(this.stream, partition.id);
      this.digests.set(partition, made);
    }
    return made;
  }

  /** The entry's triples, with blank nodes that belong to this element. */
  private ownTriples(): readonly Triple[] | undefined {
    const { triples } = this.entry;
    if (triples === undefined || this.entry.labelled || !triples.some(hasBlankNode)) return triples;
    const nodes = new Map<string, Term>();
    const graph = this.entry.name();
    if (graph?.kind === Kind.Blank) nodes.set(graph.value, this.name);
    const own = (term: Term): Term => {
      if (term.kind !== Kind.Blank) return term;
      // Labels follow from the written ones and not from their order, which depends on the triples that are read.
      const node = nodes.get(term.value) ?? blank(`${this.label}-${term.value}`);
      nodes.set(term.value, node);
      return node;
    };
    return triples.map(
      (triple): Triple => (hasBlankNode(triple) ? [own(triple[0]), triple[1], own(triple[2])] : triple),
    );
  }
}

function hasBlankNode(triple: Triple): boolean {
  return triple[0].kind === Kind.Blank || triple[2].kind === Kind.Blank;
}
