/**
 * The results topic as a stream of one partition, whose entries give the engine a job's reports and rejects.
 *
 * Invariant: an entry is given as soon as its last message is taken, and none ever waits for a watermark. So a
 * position needs no message again but those of unfinished results.
 */
import { messageOf } from '../../../engine/errors.ts';
import type { Cursor, Entry, Given, Partition, Source, SourceContext } from '../../../engine/runtime/source.ts';
import { BareEntry } from '../../../engine/runtime/stream/bare-entry.ts';
import type { Saved } from '../../../engine/terms/saved.ts';
import type { Decoded, Message } from '../../message/message.ts';
import type { Admission } from './admission.ts';
import { Assembly, type ResultMessage, type SavedAssembly, type Whole } from './assembly.ts';
import { readResult } from './messages.ts';

type Position = { readonly assembly: SavedAssembly; readonly offset: number; readonly carrier: Saved };

const PARTITION: Partition = { id: 'results', label: 'the results of the job', rank: 0 };
const MOST_WARNINGS = 100;
const ADVICE = 'such reports are kept with the rejects; serve the pipeline file that was submitted';

type MessageEntry = Entry & { readonly message: ResultMessage };

/** For the carrier. An entry's time is that of its sending, by which a broker's partitions take turns. */
export function unwrap({ partition, offset, bytes, fields, arrival }: Message): Decoded {
  const now = Date.now();
  const message = { partition, offset, key: fields?.key ?? '', bytes: Buffer.from(bytes) };
  return {
    entries: [Object.assign(new BareEntry(Math.min(arrival ?? now, now), partition, offset), { message })],
    rejects: [],
  };
}

/** `carrier` reads its messages with `unwrap`. */
export function resultsSource(carrier: Source, admission: Admission): Source {
  return {
    live: true,
    describe: async () => ({ content: 'rdf' }),
    async open(context) {
      const { resume } = context;
      const saved =
        typeof resume === 'object' && resume !== null && 'assembly' in resume ? (resume as Position) : undefined;
      return new ResultsCursor(await carrier.open({ ...context, resume: saved?.carrier }), admission, context, saved);
    },
  };
}

class ResultsCursor implements Cursor {
  readonly position: Cursor['position'];
  private readonly assembly: Assembly;
  private readonly warned = new Set<string>();
  private offset: number;
  private carried: readonly Partition[] | undefined = undefined;
  private isClosed = false;

  constructor(
    private readonly carrier: Cursor,
    private readonly admission: Admission,
    private readonly context: SourceContext,
    saved: Position | undefined,
  ) {
    const assembly = new Assembly((messages, reason) => this.reject(messages, reason), saved?.assembly);
    this.assembly = assembly;
    this.offset = saved?.offset ?? 0;
    this.position =
      carrier.position &&
      ((): Position => ({
        assembly: assembly.save(),
        offset: this.offset,
        carrier: carrier.position?.(assembly.needed()),
      }));
  }

  next(): Entry | undefined {
    const { carrier } = this;
    // A carrier gives nothing until it has been asked for these.
    this.carried = carrier.partitions;
    for (let entry = carrier.next(); entry !== undefined; entry = carrier.next()) {
      const whole = this.assembly.add((entry as MessageEntry).message);
      const given = whole && this.admit(whole);
      if (given !== undefined) return Object.assign(new BareEntry(entry.time, PARTITION, ++this.offset), { given });
    }
    return undefined;
  }

  async fill(): Promise<boolean> {
    const hasMore = await this.carrier.fill();
    if (!hasMore && !this.isClosed) this.assembly.end();
    return hasMore;
  }

  hasBacklog(): boolean {
    return this.carried?.some(({ id }) => this.carrier.hasBacklog?.(id)) ?? true;
  }

  commit(): void {
    this.carrier.commit?.();
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.carrier.close();
  }

  private admit({ messages, parts }: Whole): Given | undefined {
    const { admission, warned } = this;
    let given: Given;
    try {
      given = readResult(parts);
    } catch (error) {
      this.reject(messages, messageOf(error));
      return undefined;
    }
    const objection = admission.objectionTo(given);
    if (objection === undefined) return admission.isNeedless(given) ? undefined : given;
    if (!warned.has(objection) && warned.size < MOST_WARNINGS) {
      warned.add(objection);
      this.context.warn(`${messages[0].partition.label}:${messages[0].offset}: ${objection}; ${ADVICE}`);
    }
    this.reject(messages, objection);
    return undefined;
  }

  /** Each is kept whole, so that it can be sent again. */
  private reject(messages: readonly ResultMessage[], reason: string): void {
    for (const { partition, offset, bytes } of messages)
      this.context.reject({ place: { file: partition.label, line: offset }, reason, text: bytes.toString('base64') });
  }
}
