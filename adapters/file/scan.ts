/** The entries of one input, in the order in which they are written. */
import { createHash } from 'node:crypto';
import type { Partition } from '../../engine/runtime/source.ts';
import type { Layout, ScanContext, Scanner } from '../formats/scanner.ts';
import type { Feed } from './feed.ts';
import { TRUNCATED } from './gzip-input.ts';
import { hasOwnPath, type Location } from './locations.ts';
import { type Sequence, shareThread } from './sequence.ts';

export const GUESSED_ENCODING = 'the text is not UTF-8, and is read as Windows-1252; name its encoding with --encoding';

/**
 * Its id comes from the first entry and, for a file, its real path. So it is the same from any directory and after
 * an append, and another for other data at the same path.
 */
export class InputPartition implements Partition {
  /** Empty until an entry has been read. */
  id = '';
  readonly label: string;

  constructor(
    readonly location: Location,
    readonly rank: number,
  ) {
    this.label = location.label;
  }

  identify(first: Scanner): void {
    const { location } = this;
    // Two pipes in one stream may start alike.
    const identity = [hasOwnPath(location) ? location.path : this.rank, first.layout.header, first.text()];
    this.id = createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 24);
  }
}

/** Items that are found in a feed's lines. */
export abstract class FeedSequence<Item> implements Sequence<Item> {
  private warnedOfEncoding = false;

  constructor(
    protected readonly feed: Feed,
    protected readonly partition: InputPartition,
    protected readonly context: ScanContext,
  ) {}

  abstract next(): Item | undefined;

  async fill(): Promise<boolean> {
    const { feed } = this;
    if (feed.closed) return false;
    if (feed.fallback.used && !this.warnedOfEncoding) {
      this.warnedOfEncoding = true;
      this.context.warn(`${this.partition.label}: ${GUESSED_ENCODING}`);
    }
    if (feed.over) {
      feed.close();
      this.finish();
      return false;
    }
    await feed.pull();
    await shareThread();
    return !feed.closed;
  }

  async close(): Promise<void> {
    this.feed.close();
  }

  /** Called once, after the last item. */
  protected finish(): void {
    const { lines, input } = this.feed;
    if (!input.truncated) return;
    const place = { file: this.partition.label, line: lines.line };
    this.context.reject({ place, reason: TRUNCATED, text: lines.text(lines.start, lines.end) });
  }
}

export class Scan extends FeedSequence<Scanner> {
  readonly scanner: Scanner;
  private identified: boolean;

  constructor(feed: Feed, layout: Layout, partition: InputPartition, context: ScanContext) {
    super(feed, partition, context);
    this.scanner = layout.scanner(feed.lines, partition, context);
    this.identified = partition.id !== '';
  }

  next(): Scanner | undefined {
    const { scanner } = this;
    if (!scanner.advance()) return undefined;
    if (!this.identified) {
      this.partition.identify(scanner);
      this.identified = true;
    }
    return scanner;
  }

  protected override finish(): void {
    const { partition, scanner, feed } = this;
    if (partition.id === '' && scanner.layout.header !== '' && !scanner.hasRejected && !feed.input.truncated)
      this.context.warn(`${partition.label}: there is a header and no row in it`);
    super.finish();
  }
}
