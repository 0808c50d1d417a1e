/**
 * A stream's subject histories. Queries share one only if they began to read at the same element, because a history
 * also tells a query which rows it has made already.
 */
import { SubjectHistory } from '../../operators/subject-history.ts';
import type { Term } from '../../terms/term.ts';
import type { SnapshotEntry } from '../snapshot/snapshot.ts';

export class Histories {
  private readonly byKey = new Map<string, SubjectHistory>();

  /** `since` is how many elements the stream had given when the reader began. */
  get(predicates: readonly Term[], since: number): SubjectHistory {
    const distinct = new Map(predicates.map((predicate) => [predicate.value, predicate]));
    const names = [...distinct.keys()].sort();
    const key = JSON.stringify([since, ...names]);
    const history = this.byKey.get(key) ?? new SubjectHistory(names.map((name) => distinct.get(name) as Term));
    this.byKey.set(key, history);
    return history;
  }

  /** Lets go of those whose readers have all left. */
  sweep(): void {
    for (const [key, history] of this.byKey) if (!history.isRead) this.byKey.delete(key);
  }

  *save(): Iterable<SnapshotEntry> {
    for (const [owner, history] of this.byKey) for (const entry of history.save()) yield [owner, ...entry];
  }

  load([owner, key, value]: SnapshotEntry): void {
    this.byKey.get(owner as string)?.load(key, value);
  }
}
