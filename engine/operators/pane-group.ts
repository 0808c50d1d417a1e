/**
 * GROUP BY over a time window without keeping its rows: one mergeable state for each pane and group.
 *
 * The window's totals gain a pane's states when it enters, and lose them when it leaves, so a report costs what
 * changed whatever the range. Invariant: a pane that has entered is never changed again.
 */

import type { Accumulator } from '../functions/definition.ts';
import type { Row } from '../terms/row.ts';
import { type RowEntry, RowMap } from '../terms/row-map.ts';
import type { Saved } from '../terms/saved.ts';
import { insist } from '../terms/shape.ts';
import type { Aggregation, GroupState } from './aggregation.ts';
import type { Holder } from './feed.ts';
import { Group } from './group.ts';
import type { Batch, State, StateEntry } from './operator.ts';
import type { Codec } from './table.ts';

interface Pane {
  readonly groups: RowMap<GroupState>;
  entered: boolean;
}

/** One pane of one GROUP BY, as it travels: for each group its key, its number of solutions, and each aggregate's state. */
export type PaneStates = readonly (readonly [key: Row, size: number, states: readonly Saved[]])[];

class Panes extends Map<number, Pane> implements State {
  /** True from a restore until the totals have been made again. */
  loaded = false;

  constructor(private readonly codec: Codec<GroupState>) {
    super();
  }

  ensure(id: number): Pane {
    let pane = this.get(id);
    if (pane === undefined) {
      pane = { groups: new RowMap(), entered: false };
      this.set(id, pane);
    }
    return pane;
  }

  *save(): Iterable<StateEntry> {
    for (const [id, { groups, entered }] of this) {
      for (const { key, value } of groups) yield [key, [id, entered, this.codec.save(value)]];
    }
  }

  load(key: Row, saved: Saved): void {
    const [id, entered, state] = saved as [number, boolean, Saved];
    const pane = this.ensure(id);
    pane.entered = entered;
    pane.groups.insert(key, this.codec.load(state, key));
    this.loaded = true;
  }
}

export class PaneGroup extends Group implements Holder {
  private readonly panes: Panes;
  private readonly paneCodec: Codec<GroupState>;
  private filling = -1;

  /** `sliding` says whether panes ever leave. If they do, a snapshot holds the panes and not their totals. */
  constructor(aggregation: Aggregation, sliding: boolean) {
    const givenOnly: Codec<GroupState> = {
      save: ({ given }) => given,
      load: (given) => ({ ...aggregation.create(true), given: given as Row }),
    };
    super(aggregation, sliding, sliding ? givenOnly : aggregation.codec(false));
    this.paneCodec = aggregation.codec(false);
    this.panes = this.keepLasting(new Panes(this.paneCodec));
  }

  /** The name of an aggregate whose result depends on the order of a group's solutions and how they are shared out. */
  get dependsOnOrder(): string | undefined {
    return this.aggregation.dependsOnOrder;
  }

  fill(pane: number): void {
    this.filling = pane;
  }

  protected override push({ rows, weights, size }: Batch): void {
    const { groups } = this.panes.ensure(this.filling);
    for (let i = 0; i < size; i++) this.aggregation.add(groups, false, rows[i], weights[i], this.filling);
  }

  /** Gives a pane away, in place of letting it enter. */
  take(id: number): PaneStates {
    const groups = this.panes.get(id)?.groups ?? [];
    this.panes.delete(id);
    return Array.from(groups, ({ key, value }) => [key, value.size, value.accumulators.map((state) => state.save())]);
  }

  /** Adds what another `take` gave to the pane that is being filled. Adds nothing if any of it is damaged. */
  absorb(taken: PaneStates): void {
    const loaded = taken.map(([key, size, states]) => {
      insist(key.length === this.aggregation.key.length, 'a group');
      return [key, this.paneCodec.load([size, states, undefined], key)] as const;
    });
    const { groups } = this.panes.ensure(this.filling);
    for (const [key, other] of loaded) {
      const own = groups.find(key)?.value;
      if (own === undefined) groups.insert(key, other);
      else mergeGroup(own, other);
    }
  }

  enter(id: number): void {
    this.recoverTotals();
    const pane = this.panes.get(id);
    if (pane === undefined) return;
    this.merge(pane);
    if (this.removable) pane.entered = true;
    else this.panes.delete(id);
  }

  leave(id: number): void {
    this.recoverTotals();
    const groups = this.panes.get(id)?.groups;
    if (groups === undefined) return;
    groups.forEach(({ key, value }) => {
      const entry = this.groups.find(key) as RowEntry<GroupState>;
      const totals = entry.value.accumulators as readonly Required<Accumulator>[];
      entry.value.size -= value.size;
      for (let i = 0; i < totals.length; i++) totals[i].subtract(value.accumulators[i]);
      this.touch(entry);
    });
    this.panes.delete(id);
    this.aggregation.recycle(groups);
  }

  private merge(pane: Pane): void {
    pane.groups.forEach(({ key, value }) => {
      let entry = this.groups.find(key);
      if (entry === undefined && !this.removable) entry = this.groups.insert(key, value);
      else {
        entry ??= this.groups.insert(key, this.aggregation.create(true));
        mergeGroup(entry.value, value);
      }
      this.touch(entry);
    });
  }

  private recoverTotals(): void {
    if (!this.panes.loaded) return;
    this.panes.loaded = false;
    for (const [, pane] of [...this.panes].sort(([a], [b]) => a - b)) if (pane.entered) this.merge(pane);
  }
}

function mergeGroup(into: GroupState, other: GroupState): void {
  const { accumulators } = into;
  into.size += other.size;
  for (let i = 0; i < accumulators.length; i++) accumulators[i].merge(other.accumulators[i]);
}
