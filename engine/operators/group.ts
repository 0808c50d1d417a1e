/**
 * GROUP BY. At the flush, each group that was touched takes back its old row and gives its new one.
 *
 * Invariant: between steps `groups` holds no empty group, except the one group of a query with no key.
 */
import { sameRow } from '../terms/row.ts';
import type { RowEntry } from '../terms/row-map.ts';
import type { Aggregation, GroupState } from './aggregation.ts';
import { type Batch, type Flushed, Operator } from './operator.ts';
import { type Codec, Table } from './table.ts';

export class Group extends Operator {
  protected readonly groups: Table<GroupState>;
  private touched: RowEntry<GroupState>[] = [];

  constructor(
    protected readonly aggregation: Aggregation,
    /** Whether solutions ever leave. */
    protected readonly removable: boolean,
    codec: Codec<GroupState> = aggregation.codec(removable),
  ) {
    super();
    this.groups = this.keep(new Table(codec));
  }

  protected override push({ rows, weights, size }: Batch): void {
    for (let i = 0; i < size; i++) this.touch(this.aggregation.add(this.groups, this.removable, rows[i], weights[i]));
  }

  override flush(): Flushed {
    const single = this.aggregation.key.length === 0;
    if (single && this.groups.size === 0) this.touch(this.groups.insert([], this.aggregation.create(this.removable)));
    const { touched } = this;
    this.touched = [];
    for (const entry of touched) {
      const group = entry.value;
      const before = group.given;
      group.touched = false;
      group.given = group.size > 0 || single ? this.aggregation.resultOf(entry) : undefined;
      if (group.given === undefined) this.groups.remove(entry);
      else if (before !== undefined && sameRow(before, group.given)) continue;
      if (before !== undefined) this.emit(before, -1);
      if (group.given !== undefined) this.emit(group.given, 1);
    }
    return undefined;
  }

  protected touch(entry: RowEntry<GroupState>): void {
    if (entry.value.touched) return;
    entry.value.touched = true;
    this.touched.push(entry);
  }
}
