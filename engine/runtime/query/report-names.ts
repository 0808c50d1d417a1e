/** Names a query's reports by its name, its wording and their bounds, and numbers those that have the same bounds. */
import type { Step } from '../../time/schedule.ts';
import { digest, reportIri } from '../identity.ts';

export type SavedNames = [lastEnd: number, starts: [number, number][]];

export class ReportNames {
  private readonly digest: string;
  /** The last report's end, and the starts of the reports that had it, with how often each came. */
  private lastEnd = -Infinity;
  private starts = new Map<number, number>();

  constructor(name: string, wording: string) {
    this.digest = digest(name, wording);
  }

  /** Counts a step, and gives how many before it had its bounds. */
  count({ start, end }: Step): number {
    if (end !== this.lastEnd) this.starts = new Map();
    this.lastEnd = end;
    const repeat = this.starts.get(start) ?? 0;
    this.starts.set(start, repeat + 1);
    return repeat;
  }

  iri({ start, end }: Step, repeat: number): string {
    return reportIri(this.digest, start, end, repeat);
  }

  save(): SavedNames {
    return [this.lastEnd, [...this.starts]];
  }

  load([lastEnd, starts]: SavedNames): void {
    this.lastEnd = lastEnd;
    this.starts = new Map(starts);
  }
}
