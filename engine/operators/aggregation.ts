/** What GROUP BY computes, and one group's state. */

import type { Accumulator, Value } from '../functions/definition.ts';
import { pick, type Row } from '../terms/row.ts';
import type { RowEntry, RowMap } from '../terms/row-map.ts';
import type { Saved } from '../terms/saved.ts';
import { insist } from '../terms/shape.ts';
import { Replayed } from './replayed.ts';
import type { Codec } from './table.ts';

export interface Aggregate {
  readonly args: readonly ((row: Row) => Value)[];
  /** Whether its own removable state can take rows back. */
  readonly removes: boolean;
  readonly dependsOnOrder?: string;
  readonly fewestNumbers?: number;
  /** Is told of a group that has that many solutions and no result. */
  readonly onUnbound?: (key: Row) => void;
  create(removable: boolean): Accumulator;
}

export interface GroupState {
  /** The number of solutions. */
  size: number;
  readonly accumulators: readonly Accumulator[];
  /** The row that the group last gave, and whether it may have changed since. Panes use neither. */
  given: Row | undefined;
  touched: boolean;
}

export class Aggregation {
  /** The name of an aggregate whose result depends on the order of a group's solutions and how they are shared out. */
  readonly dependsOnOrder: string | undefined;
  private readonly argumentArrays: Value[][];
  /** The states of the last pane that left. They have reached the old generation, where garbage is dear. */
  private spare: GroupState[] = [];

  constructor(
    readonly key: readonly number[],
    private readonly aggregates: readonly Aggregate[],
    /** A row that binds this column makes its group exist, and adds nothing to it. −1 if there is none. */
    private readonly placeholder: number,
    /** With a group's key, this seeds its random numbers: the site, and the pane or else the report. */
    private readonly place: (pane?: number) => string = () => '',
  ) {
    this.dependsOnOrder = aggregates.find(({ dependsOnOrder }) => dependsOnOrder)?.dependsOnOrder;
    this.argumentArrays = aggregates.map(({ args }) => args.map(() => undefined));
  }

  create(removable: boolean): GroupState {
    const accumulators = this.aggregates.map((aggregate) =>
      removable && !aggregate.removes ? new Replayed(() => aggregate.create(false)) : aggregate.create(removable),
    );
    return { size: 0, accumulators, given: undefined, touched: false };
  }

  /** Adds a row to its group, which it gives. */
  add(groups: RowMap<GroupState>, removable: boolean, row: Row, weight: number, pane?: number): RowEntry<GroupState> {
    const entry = groups.findBy(row, this.key) ?? this.start(groups, pick(row, this.key), removable, pane);
    const group = entry.value;
    group.size += weight;
    if (this.placeholder >= 0 && row[this.placeholder] !== undefined) return entry;
    for (let i = 0; i < this.aggregates.length; i++) {
      const { args } = this.aggregates[i];
      const values = this.argumentArrays[i];
      for (let j = 0; j < args.length; j++) values[j] = args[j](row);
      group.accumulators[i].add(values, weight);
    }
    return entry;
  }

  /** The group's key, and then each aggregate's result. */
  resultOf({ key, value: { size, accumulators } }: RowEntry<GroupState>): Row {
    const row = new Array<Value>(key.length + accumulators.length);
    for (let i = 0; i < key.length; i++) row[i] = key[i];
    for (let i = 0; i < accumulators.length; i++) {
      const result = accumulators[i].result();
      if (result === undefined && size >= (this.aggregates[i].fewestNumbers ?? Infinity))
        this.aggregates[i].onUnbound?.(key);
      row[key.length + i] = result;
    }
    return row;
  }

  /** Takes the groups of a pane that nothing reads any more, to use their states for new groups of later panes. */
  recycle(groups: RowMap<GroupState>): void {
    this.spare = [];
    if (!groups.first?.value.accumulators.every((state) => state.clear !== undefined)) return;
    groups.forEach(({ value }) => {
      value.size = 0;
      for (const state of value.accumulators) state.clear?.();
      this.spare.push(value);
    });
  }

  codec(removable: boolean): Codec<GroupState> {
    return {
      save: ({ size, accumulators, given }) => [size, accumulators.map((state) => state.save()), given],
      load: (saved) => {
        const [size, states, given] = saved as [number, Saved[], Row | undefined];
        insist(states.length === this.aggregates.length, 'a group');
        const group = this.create(removable);
        group.size = size;
        group.given = given;
        for (let i = 0; i < states.length; i++) group.accumulators[i].load(states[i]);
        return group;
      },
    };
  }

  private start(groups: RowMap<GroupState>, key: Row, removable: boolean, pane?: number): RowEntry<GroupState> {
    const group = (pane === undefined ? undefined : this.spare.pop()) ?? this.create(removable);
    if (this.dependsOnOrder !== undefined) {
      const place = JSON.stringify([this.place(pane), ...key.map((term) => term && [term.value, term.datatype])]);
      for (const state of group.accumulators) state.seed?.(place);
    }
    return groups.insert(key, group);
  }
}
