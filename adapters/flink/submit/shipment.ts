/**
 * A pipeline as it travels to the task managers: its description, with all that it names already read.
 *
 * Invariant: nothing in it is worked out from where it is unpacked. Blank node labels and relative IRIs follow from
 * the paths of files, so they are settled at submission, by the readers that one process uses.
 */
import type { Quad } from '../../../engine/terms/row.ts';
import { RowMap } from '../../../engine/terms/row-map.ts';
import type { Term } from '../../../engine/terms/term.ts';
import type { Pipeline, QueryDescription } from '../../pipeline/description.ts';
import type { QueryText } from '../../pipeline/query-names.ts';
import type { Ontology } from '../../reasoning/ontologies.ts';
import type { ReasoningTexts } from '../../reasoning/texts.ts';
import type { JobSettings } from '../dataflow.ts';

/** Its name in the payload. */
export const SHIPMENT = 'pipeline.bin';

/** Each term once, and four places among them for each quad. The default graph's is -1. */
export type PackedQuads = readonly [terms: readonly Term[], places: readonly number[]];

export interface ShippedReasoning extends Omit<ReasoningTexts, 'ontologies'> {
  readonly ontologies: readonly (Omit<Ontology, 'quads'> & { readonly quads: PackedQuads })[];
}

/** A `reasoning` is a place in `reasonings`. Paths that are still to be read are relative to the payload's folder. */
export interface Shipment {
  readonly options: JobSettings;
  readonly pipeline: Omit<Pipeline, 'functions' | 'queries' | 'reasoning' | 'loaded'> & { readonly reasoning?: number };
  readonly queries: readonly (Omit<QueryDescription, 'query' | 'reasoning'> & {
    readonly query: QueryText;
    readonly reasoning?: number;
  })[];
  readonly reasonings: readonly ShippedReasoning[];
  readonly modules: readonly { readonly file: string; readonly bundle: string }[];
  readonly given?: PackedQuads;
  readonly stored?: PackedQuads;
}

export function packQuads(quads: Iterable<Quad>): PackedQuads {
  const terms: Term[] = [];
  const places: number[] = [];
  const known = new RowMap<number>();
  for (const quad of quads) {
    for (const term of quad) places.push(term ? known.ensure([term], () => terms.push(term) - 1).value : -1);
  }
  return [terms, places];
}

export function unpackQuads([terms, places]: PackedQuads): Quad[] {
  const quads: Quad[] = [];
  for (let i = 0; i < places.length; i += 4)
    quads.push([terms[places[i]], terms[places[i + 1]], terms[places[i + 2]], terms[places[i + 3]]]);
  return quads;
}
