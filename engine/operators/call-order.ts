/**
 * Gives a keyed function the solutions that one element completes in the order of their terms. A join gives them in an
 * order that follows from the plan and from what has left its tables.
 *
 * It is listed after its window's holders, so it is told of each element once they have all given their rows.
 */
import { compareRows } from '../terms/order.ts';
import { Bag } from './bag.ts';
import type { Holder } from './feed.ts';
import { type Batch, type Flushed, Operator } from './operator.ts';

export class CallOrder extends Operator implements Holder {
  private readonly waiting = new Bag();

  protected override push(batch: Batch): void {
    this.waiting.addBatch(batch);
  }

  fill(): void {}

  enter(): void {
    this.release();
  }

  leave(): void {
    this.release();
  }

  override refresh(): void {
    this.release();
  }

  override flush(): Flushed {
    this.release();
    return undefined;
  }

  private release(): void {
    const { waiting } = this;
    if (waiting.rows.length === 0) return;
    for (const row of waiting.list(-1)) this.emit(row, -1);
    for (const row of waiting.list().sort(compareRows)) this.emit(row, 1);
    waiting.clear();
  }
}
