/** A query that is evaluated elsewhere, as on Flink. It has no plan and no state: its one stream gives its reports. */
import type { Report } from '../sink.ts';
import { Member } from './member.ts';

export class GivenMember extends Member {
  readonly guard = undefined;
  readonly missing = [];
  readonly depth = 0;

  get watermark(): number {
    return this.results.watermark;
  }

  get explanation(): readonly string[] {
    return [`not evaluated here: <${this.streams[0].name}> gives its reports`];
  }

  passWatermark(): void {
    if (this.streams[0].watermark === Infinity) this.results.watermark = Infinity;
  }

  /** In place of a step. No later report is timed before `until`. */
  take(report: Report | undefined, until: number): void {
    if (report !== undefined) this.publish(report);
    this.results.watermark = Math.max(this.results.watermark, until);
  }

  protected override passOn(report: Report): void {
    const { name, watermark } = this.results;
    const warning = `"${name}" has reports after its last; the queries that read it get more after a restart`;
    if (watermark < Infinity) super.passOn(report);
    else if (!this.warnings.has(warning)) this.tell(warning);
  }
}
