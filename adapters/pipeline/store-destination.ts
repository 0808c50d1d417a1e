/**
 * A pipeline's store. One that exists is opened at once, so that queries can read its graphs. A new one is created
 * only when its first sink opens, so a run that is refused leaves nothing behind. With no store, LMDB is not loaded.
 */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { UsageError } from '../../engine/errors.ts';
import type { Report, Sink, StreamElement } from '../../engine/runtime/sink.ts';
import type { Store } from '../store/store.ts';

export class StoreDestination {
  private opening: Promise<Store> | undefined = undefined;
  private unlock: (() => void) | undefined = undefined;

  constructor(
    readonly directory: string,
    /** Asked when it is opened. */
    private readonly isReadOnly: () => boolean,
    private readonly warn: (message: string) => void,
  ) {}

  /** The store, unless it has yet to be created. */
  async existing(): Promise<Store | undefined> {
    const { directory } = this;
    const vacant =
      !existsSync(directory) ||
      (statSync(directory).isDirectory() && readdirSync(directory).every((name) => name.startsWith('.')));
    return vacant ? undefined : this.open();
  }

  /** Under one name, a query's retention would remove a stream's elements, and a reader would get both. */
  async refuseMixing(name: string, content: 'elements' | 'reports'): Promise<void> {
    const held = (await this.existing())?.streams.contentOf(name) ?? content;
    if (held === content) return;
    const [theirs, mine] = held === 'elements' ? ['elements of a stream', 'query'] : ['reports of a query', 'stream'];
    throw new UsageError(`the store holds the ${theirs} under "${name}"; give the ${mine} another name`, {
      file: this.directory,
    });
  }

  reports(): Sink<Report> {
    return deferred(async () => (await import('../store/sinks.ts')).reportSink(await this.open(), this.warn));
  }

  elements(): Sink<StreamElement> {
    return deferred(async () => (await import('../store/sinks.ts')).elementSink(await this.open()));
  }

  /** It goes after the sink that stores the stream, so that it is closed after the last write. */
  retention(stream: string, span: number): Sink<unknown> {
    return deferred(async () =>
      (await import('../store/retention.ts')).retentionSink((await this.open()).streams, stream, span, this.warn),
    );
  }

  async close(): Promise<void> {
    // A failure to open has been reported to whoever asked for the store.
    const store = await this.opening?.catch(() => undefined);
    await store?.close();
    this.unlock?.();
  }

  /** Creates it if need be. */
  open(): Promise<Store> {
    this.opening ??= this.openAnew(this.isReadOnly());
    return this.opening;
  }

  private async openAnew(readOnly: boolean): Promise<Store> {
    const { directory, warn } = this;
    const store = await (await import('../store/store.ts')).openStore(directory, { readOnly });
    try {
      if (!readOnly) this.unlock = await (await import('../recovery/writer-lock.ts')).lockForWriting(directory, warn);
      return store;
    } catch (error) {
      await store.close();
      throw error;
    }
  }
}

function deferred<T>(create: () => Promise<Sink<T>>): Sink<T> {
  let sink: Sink<T> | undefined;
  return {
    async open() {
      sink = await create();
      await sink.open?.();
    },
    write: (item) => sink?.write(item),
    flush: () => sink?.flush?.(),
    close: (complete) => sink?.close?.(complete),
  };
}
