/** What is kept of a site's latest summaries, to tell one that comes again from that of another sender with its name. */
import { checksumOf } from '../../engine/analytics/summaries/format.ts';
import { type Bulletin, encodeBulletin, type Lack } from './bulletin.ts';

/** The checksum of a whole message, with those parts of it that may differ when the same states come again. */
export type Print = readonly [
  from: number,
  until: number,
  every: number,
  live: boolean,
  lacks: readonly Lack[],
  checksum: number,
  solutions: number,
];

const MOST_PRINTS = 1024;

export class Prints {
  /** `all` is in order of time. */
  constructor(readonly all: Print[] = []) {}

  add({ from, until, every, live, lacks, groups }: Bulletin, bytes: Uint8Array): void {
    if (this.all.push([from, until, every, live, lacks, checksumOf(bytes), solutionsIn(groups)]) > MOST_PRINTS)
      this.all.shift();
  }

  /**
   * For a summary that is not after the last: whether the site had another number of solutions in that window, only other
   * bytes, or no summary. Undefined for a copy, and for a window that is too old or of another size.
   */
  differ(bulletin: Bulletin): 'solutions' | 'bytes' | 'none' | undefined {
    const start = bulletin.until - bulletin.every;
    const at = this.all.findIndex(([, until]) => until > start);
    if (at < 0) return undefined;
    const [from, until, every, live, lacks, checksum, solutions] = this.all[at];
    if (until - every >= bulletin.until) return at > 0 || from <= start ? 'none' : undefined;
    if (until !== bulletin.until || every !== bulletin.every) return undefined;
    if (solutionsIn(bulletin.groups) !== solutions) return 'solutions';
    return checksumOf(encodeBulletin({ ...bulletin, from, live, lacks })) === checksum ? undefined : 'bytes';
  }
}

function solutionsIn(groups: Bulletin['groups']): number {
  let sum = 0;
  for (const states of groups) for (const state of states) sum += state[1];
  return sum;
}
