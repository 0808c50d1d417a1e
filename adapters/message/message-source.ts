/** A live source whose messages are handed to an inbox: by requests, or by a connection that it keeps. */
import type { Source, SourceContext, SourceDescription } from '../../engine/runtime/source.ts';
import type { Surroundings } from '../pipeline/adapter.ts';
import type { Pipeline, StreamDescription } from '../pipeline/description.ts';
import { logFolder, MessageLog } from '../recovery/message-log.ts';
import { MessageDecoder } from './decoder.ts';
import { Inbox } from './inbox.ts';
import { parsedOnWorkers, parserFor } from './on-workers.ts';

/** Starts to feed the inbox, without waiting for a connection. Gives what stops it. */
export type Feeder = (inbox: Inbox, context: SourceContext) => () => Promise<void>;

export interface MessageSourceSetup {
  readonly stream: StreamDescription;
  readonly pipeline: Pipeline;
  readonly surroundings: Surroundings;
  /** What messages call the source. It holds no credentials. */
  readonly label: string;
  /** With none, the stream is pushed. */
  readonly feeder?: Feeder;
}

export class MessageSource implements Source {
  readonly live = true;
  readonly parsedOnWorkers: Source['parsedOnWorkers'];
  /** Defined once it is open. */
  inbox: Inbox | undefined = undefined;
  private readonly decoder: MessageDecoder;

  constructor(private readonly setup: MessageSourceSetup) {
    this.decoder = new MessageDecoder({ ...setup.stream, directory: setup.pipeline.directory });
    this.parsedOnWorkers = parsedOnWorkers(setup.stream);
  }

  get isPushed(): boolean {
    return this.setup.feeder === undefined;
  }

  async describe(): Promise<SourceDescription> {
    return this.decoder.describe();
  }

  async open(context: SourceContext): Promise<Inbox> {
    const { stream, surroundings, label, feeder } = this.setup;
    const folder = await surroundings.recoveryFolder();
    const log = folder === undefined ? undefined : await MessageLog.open(logFolder(folder, stream.name));
    try {
      const reader = this.decoder.open(context);
      const parser = await parserFor(stream, surroundings, reader, context);
      this.inbox = new Inbox({ label, reader, parser, context, log });
    } catch (error) {
      await log?.close();
      throw error;
    }
    this.inbox.stopFeeder = feeder?.(this.inbox, context);
    return this.inbox;
  }
}
