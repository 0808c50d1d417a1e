/** The latest reports, within a bound on memory. The newest is always held, whatever its size. */
import type { Report } from './report.ts';

export const MOST_ROWS = 30_000;
const MOST_CHARACTERS = 16 << 20;

export class HeldReports {
  /** How many rows have come, and whether any has been let go. */
  rowsSeen = 0;
  hasDropped = false;
  private readonly ring: (Report | undefined)[];
  private first = 0;
  private length = 0;
  private weight = 0;
  private characters = 0;

  constructor(
    private readonly mostRows = MOST_ROWS,
    private readonly mostCharacters = MOST_CHARACTERS,
  ) {
    this.ring = new Array(mostRows);
  }

  add(report: Report): void {
    this.rowsSeen += report.rows.length;
    this.weight += weightOf(report);
    this.characters += report.size;
    while (this.length > 0 && (this.weight > this.mostRows || this.characters > this.mostCharacters)) this.dropOldest();
    this.ring[(this.first + this.length++) % this.mostRows] = report;
  }

  /** Oldest first. */
  list(): Report[] {
    const reports: Report[] = [];
    for (let i = 0; i < this.length; i++) reports.push(this.ring[(this.first + i) % this.mostRows] as Report);
    return reports;
  }

  private dropOldest(): void {
    const oldest = this.ring[this.first] as Report;
    this.ring[this.first] = undefined;
    this.first = (this.first + 1) % this.mostRows;
    this.length--;
    this.weight -= weightOf(oldest);
    this.characters -= oldest.size;
    this.hasDropped = true;
  }
}

/** An empty report takes a place too. */
function weightOf(report: Report): number {
  return Math.max(1, report.rows.length);
}
