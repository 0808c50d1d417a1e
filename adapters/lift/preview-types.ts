/** What `POST /lift` answers: a sample as a pushed stream would read and lift it. */

export interface PreviewElement {
  /** Its event time. */
  readonly time: string;
  /** Subject, predicate and object, as N-Triples writes them. */
  readonly triples: readonly (readonly [string, string, string])[];
}

export interface Preview {
  readonly format: 'csv' | 'json' | 'xml';
  readonly accepted: number;
  readonly rejected: number;
  readonly elements: readonly PreviewElement[];
  /** Whether elements or triples are left out for their number. */
  readonly truncated: boolean;
  /** `line` is in the sample. */
  readonly rejects: readonly { readonly reason: string; readonly text: string; readonly line: number }[];
  /** `line` and `column` are in the mapping. */
  readonly warnings: readonly { readonly reason: string; readonly line?: number; readonly column?: number }[];
  /** A first mapping, and the `time` that the sample needs if it has none under a usual name. */
  readonly suggestion?: { readonly mapping: string; readonly time?: string };
}
