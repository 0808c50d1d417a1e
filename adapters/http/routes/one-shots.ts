/**
 * Takes requests to the workers, and their answers and changes back.
 *
 * Invariant: a change is worked out only when the one before it is in the store, and is applied whole, between two
 * steps of the engine.
 */
import type { FastifyBaseLogger, FastifyReply } from 'fastify';
import type { Quad } from '../../../engine/terms/row.ts';
import type { LiftTask, Output, QueryTask, ReadTask, UpdateTask, WhyTask, WriteTask } from '../../endpoint/messages.ts';
import { unpack } from '../../endpoint/packing.ts';
import { Pool } from '../../endpoint/pool.ts';
import { Turns } from '../../endpoint/turns.ts';
import { modulesOf } from '../../pipeline/functions.ts';
import type { ServerContext } from '../context.ts';
import { contentType } from '../negotiation.ts';
import { HttpError } from '../problems.ts';
import { sendPieces } from '../rdf-reply.ts';

/** What a worker's heap holds beside a task's state: the program with the store's caches, and the static files. */
const PROGRAM_BYTES = 96 << 20;
const STATIC_QUAD_BYTES = 2048;
/** About what a quad of a change takes while it waits to be applied, without its terms' text. */
const CHANGE_QUAD_BYTES = 200;

export class OneShots {
  private readonly pool: Pool;
  private readonly changing = new Turns(1);

  constructor(
    private readonly context: ServerContext,
    log: FastifyBaseLogger,
  ) {
    const { hub, settings, access } = context;
    const { store, data, graphs, directory, functions, streams, reasonWith, reasoning } = hub.pipeline;
    const contexts = streams.flatMap((stream) => stream.contexts ?? []);
    const everything = { subject: undefined, predicate: undefined, object: undefined, graph: 'all' } as const;
    const files = { store, data, graphs, directory, contexts, reasonWith };
    const held = [hub.data.given, reasoning?.ontology].reduce(
      (sum, part) => sum + (part?.estimate(everything) ?? 0),
      0,
    );
    this.pool = new Pool({
      setup: {
        ...files,
        functions: modulesOf(functions),
        union: settings.union,
        allow: access.places,
        barred: access.barred,
      },
      heapBytes: PROGRAM_BYTES + STATIC_QUAD_BYTES * held + settings.queryState,
      time: settings.queryTime,
      warn: (message) => log.debug(message),
      onGone: () => hub.store.forgetDeadReaders(),
    });
  }

  async answer(task: QueryTask | ReadTask | WhyTask | LiftTask, reply: FastifyReply): Promise<FastifyReply> {
    const outputs = this.pool.run(task, departure(reply), () => reply.raw.destroy());
    const { type } = (await outputs.next()).value as Extract<Output, { kind: 'type' }>;
    if (task.headOnly) {
      await outputs.next();
      return reply.type(contentType(type)).send();
    }
    async function* pieces(): AsyncGenerator<Uint8Array, void> {
      for await (const output of outputs) if (output.kind === 'piece') yield output.bytes;
    }
    return sendPieces(reply, type, pieces());
  }

  /** Resolves when the change is on disk, and tells whether it has made the graph that the task names. */
  async change(task: UpdateTask | WriteTask, reply: FastifyReply): Promise<{ readonly created: boolean }> {
    const { hub, settings } = this.context;
    const signal = departure(reply);
    const endTurn = await this.changing.take(signal);
    try {
      const quads = { remove: [] as Quad[], add: [] as Quad[] };
      let [created, bytes] = [false, 0];
      for await (const output of this.pool.run(task, signal)) {
        created ||= output.kind === 'created';
        if (!('quads' in output)) continue;
        unpack(output.quads, quads[output.kind]);
        bytes += (output.quads.positions.length / 4) * CHANGE_QUAD_BYTES;
        for (const [, text] of output.quads.terms) bytes += text.length;
        if (bytes > settings.queryState) {
          throw new HttpError(413, 'the change is too large; make it in parts, or raise the limit on query state');
        }
      }
      if (bytes > 0) await hub.engine.between(() => hub.store.change(quads.remove, quads.add));
      return { created };
    } finally {
      endTurn();
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}

/** Aborted once nobody can hear the reply. */
function departure({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new HttpError(408, 'the client has gone'));
  raw.once('close', abort);
  if (raw.destroyed) abort();
  return controller.signal;
}
