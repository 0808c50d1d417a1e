/**
 * Leaves out of a source each entry whose id one of its recent entries had.
 *
 * The ids are saved with the cursor's position, so they hold across a restart. A restored source gives some entries
 * again at their old offsets, and those are no repeats. So each partition's last offset is saved too, and what lies up
 * to it passes unjudged: the sequencer takes from that only the entries it was waiting for.
 */
import { MOST_AHEAD } from '../../engine/runtime/loop/live-reading.ts';
import type { Cursor, Entry, Partition, Source, SourceContext } from '../../engine/runtime/source.ts';
import type { Saved } from '../../engine/terms/saved.ts';
import { MessageEntry } from '../message/entry.ts';
import type { StreamDescription } from '../pipeline/description.ts';
import { EntryIds, lacksId } from './entry-ids.ts';
import { REMEMBERED, RecentIds } from './recent-ids.ts';

type Settings = Pick<StreamDescription, 'name' | 'deduplicate' | 'remember'>;
type Position = { readonly recentIds: Uint8Array; readonly offsets: [string, number][]; readonly source: Saved };

/** The same source, since others go by its class. With no `deduplicate`, it only drops what an earlier run saved. */
export function deduplicated(source: Source, settings: Settings): Source {
  const { deduplicate } = settings;
  const open = source.open.bind(source);
  source.open = async (context) => {
    const saved = isPosition(context.resume) ? context.resume : undefined;
    const resume = saved === undefined ? context.resume : saved.source;
    if (deduplicate === undefined) return open({ ...context, resume });
    const ids = new EntryIds(deduplicate);
    return new DeduplicatingCursor(
      await open({ ...context, resume }),
      { ...settings, ...context, ids, saved },
      source.live,
    );
  };
  return source;
}

function isPosition(resume: Saved): resume is Position {
  return typeof resume === 'object' && resume !== null && 'recentIds' in resume;
}

interface Setup extends Settings, Pick<SourceContext, 'warn'> {
  readonly ids: EntryIds;
  readonly saved: Position | undefined;
}

class DeduplicatingCursor implements Cursor {
  readonly position: Cursor['position'];
  private readonly recent: RecentIds;
  /** By partition, that of the last entry which was given. */
  private readonly offsets: Map<string, number>;
  /** As `offsets` were saved, until each partition has passed its own. */
  private readonly judged: Map<string, number>;
  private hasWarned = false;

  constructor(
    private readonly cursor: Cursor,
    private readonly setup: Setup,
    private readonly isLive: boolean,
  ) {
    const { remember = REMEMBERED, saved } = setup;
    this.recent = new RecentIds(remember, saved?.recentIds);
    this.offsets = new Map(saved?.offsets);
    this.judged = new Map(saved?.offsets);
    this.position =
      cursor.position &&
      ((needed) => ({ recentIds: this.recent.save(), offsets: [...this.offsets], source: cursor.position?.(needed) }));
  }

  get partitions(): readonly Partition[] | undefined {
    return this.cursor.partitions;
  }

  get reached(): number | undefined {
    return this.cursor.reached;
  }

  next(): Entry | undefined {
    for (;;) {
      const entry = this.cursor.next();
      if (entry === undefined || this.passes(entry)) return entry;
    }
  }

  fill(): Promise<boolean> {
    return this.cursor.fill();
  }

  close(): Promise<void> {
    return this.cursor.close();
  }

  retired(): readonly Partition[] {
    return this.cursor.retired?.() ?? [];
  }

  hasBacklog(partitionId: string): boolean {
    return this.cursor.hasBacklog?.(partitionId) ?? false;
  }

  commit(): void {
    this.cursor.commit?.();
  }

  private passes(entry: Entry): boolean {
    const { partition, offset, time } = entry;
    if (offset <= (this.judged.get(partition.id) ?? -Infinity)) return true;
    // The engine rejects it, and its sender may mend it and send it again.
    if (this.isLive && time > Date.now() + MOST_AHEAD) return true;
    this.judged.delete(partition.id);
    const id = entry instanceof MessageEntry ? entry.id : this.setup.ids.of(entry);
    if (id === undefined) this.noteMissing(entry);
    else if (!this.recent.add(id)) return false;
    if (this.position !== undefined) this.offsets.set(partition.id, offset);
    return true;
  }

  private noteMissing(entry: Entry): void {
    if (!this.hasWarned) this.setup.warn(lacksId(entry, this.setup));
    this.hasWarned = true;
  }
}
