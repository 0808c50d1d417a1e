/** Feeds a demo's messages to its server. They go in as pushes do, but from inside, so tokens and TLS do not matter. */
import { setTimeout as sleep } from 'node:timers/promises';
import { QuadrillError } from '../../engine/errors.ts';
import type { Hub } from '../hub/hub.ts';
import { MessageSource } from '../message/message-source.ts';
import { pacer } from './pace.ts';
import type { Demo, Watch } from './use-cases.ts';

/** Ends with the messages. It rejects once the signal aborts, or the server has stopped. */
export async function play(demo: Demo, hub: Hub, signal: AbortSignal): Promise<void> {
  const watch: Watch = (query, take) => {
    hub.get('query', query).handle?.watch(({ variables, rows }) => {
      take(rows.map((row) => Object.fromEntries(variables.map((name, i) => [name, row[i]?.value]))));
    });
  };
  const waitFor = pacer(demo.pace);
  for (const { time, stream, body } of demo.messages?.(watch) ?? []) {
    await sleep(waitFor(time, Date.now()), undefined, { signal });
    const source = hub.get('stream', stream).handle?.options.source;
    if (!(source instanceof MessageSource) || source.inbox === undefined)
      throw new QuadrillError(`the demo's stream <${stream}> takes no pushes; give it "from: http"`);
    await source.inbox.room();
    await source.inbox.offer({ bytes: Buffer.from(body) });
    // The next message may depend on what the queries make of this one.
    await hub.engine.between(() => {});
  }
}
