/** The server's streams and queries, as `GET /streams` and `GET /queries` give them. */
import { type RequestOptions, requestJson } from './request.ts';

export type EntryState = 'running' | 'paused' | 'ended' | 'failed';

export interface Destination {
  readonly location: string;
  /** The reports or elements that it has been given since the server started. */
  readonly written: number;
  readonly delivered?: number;
  readonly waiting?: number;
  readonly lost?: number;
  readonly failure?: string;
}

export interface Entry {
  readonly name: string;
  readonly state: EntryState;
  /** False for one from the pipeline file, which cannot be replaced or dropped. */
  readonly registered: boolean;
  readonly stored: boolean;
  readonly to: readonly Destination[];
  readonly watermark: string | null;
  /** Milliseconds from the watermark to now. */
  readonly lag: number | null;
  readonly readers: readonly string[];
  readonly failure?: { readonly reason: string; readonly line?: number; readonly column?: number };
}

export interface StreamEntry extends Entry {
  readonly from: readonly string[];
  readonly pushed: boolean;
  readonly counts: { readonly read: number; readonly rejected: number; readonly late: number };
  readonly declaration?: Readonly<Record<string, unknown>>;
}

export interface QueryEntry extends Entry {
  /** Neither this nor `variables` is there if it could not start. */
  readonly form?: 'select' | 'ask' | 'graph';
  readonly variables?: readonly string[];
  /** The query whose inconsistencies this one reports. */
  readonly accompanies?: string;
  readonly reads: readonly string[];
  readonly counts: { readonly reported: number; readonly stateBytes: number };
}

/** `GET /queries/NAME`. */
export interface QueryDetail extends QueryEntry {
  readonly text: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly plan: readonly string[];
  readonly warnings: readonly string[];
}

/** One of `GET /streams/NAME/rejects`. */
export interface Reject {
  readonly at: string;
  readonly kind: 'rejected' | 'late';
  readonly file?: string;
  readonly line?: number;
  readonly reason: string;
  readonly text?: string;
}

export interface Entries {
  readonly streams: readonly StreamEntry[];
  readonly queries: readonly QueryEntry[];
}

export async function listEntries(options: RequestOptions = {}): Promise<Entries> {
  const [{ streams }, { queries }] = await Promise.all([
    requestJson<Pick<Entries, 'streams'>>('streams', options),
    requestJson<Pick<Entries, 'queries'>>('queries', options),
  ]);
  return { streams, queries };
}
