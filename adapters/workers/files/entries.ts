/** What workers have made of a stream's records, as the entries that the engine takes in their place. */

import { decode } from '../../../engine/analytics/summaries/decode.ts';
import type { Entry } from '../../../engine/runtime/source.ts';
import type { Slice, Summary } from '../../../engine/runtime/split/summary.ts';
import { BareEntry } from '../../../engine/runtime/stream/bare-entry.ts';
import type { Saved } from '../../../engine/terms/saved.ts';
import { NO_PARTITION } from '../../formats/scanner.ts';
import type { Run } from './messages.ts';

/** The run, and then a tick at the start of each later pane. */
export function entriesOf({ count, oldest, newest, panes: encoded }: Run): Entry[] {
  // Each is decoded only as it is merged, so that what is decoded dies young.
  const panes = encoded.map(({ time, query, bytes }) => ({
    time,
    get summary(): Summary {
      return { query, groups: [], held: decode(bytes, Infinity) as Saved[] };
    },
  }));
  return withTicks({ count, oldest, newest, panes }, [...panes.map(({ time }) => time), newest]);
}

/** A tick is an entry that only tells the time, so that the queries report in the order that records would give them. */
export function withTicks(slice: Slice, times: readonly number[]): Entry[] {
  const { oldest, newest } = slice;
  const later = [...new Set(times)].filter((time) => time > oldest).sort((a, b) => a - b);
  return [slice, ...later.map((time): Slice => ({ count: 0, oldest: time, newest, panes: [] }))].map(entryOf);
}

function entryOf(slice: Slice): Entry {
  return Object.assign(new BareEntry(slice.oldest, NO_PARTITION, 0), { slice });
}
