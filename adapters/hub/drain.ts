/** Ends a stream of messages, so that what was acknowledged and waits for the watermark reaches its destinations. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../../engine/runtime/engine.ts';
import { MessageSource } from '../message/message-source.ts';
import type { StreamEntry } from './entry.ts';

/** How long a drop waits for a destination, in milliseconds. */
export const PATIENCE = 3000;

export async function drain(
  { name, handle }: StreamEntry,
  engine: Engine,
  warn: (message: string) => void,
): Promise<void> {
  const source = handle?.options.source;
  if (!(source instanceof MessageSource) || source.inbox === undefined) return;
  source.inbox.end();
  for (let read = -1, deadline = 0; ; await sleep(5)) {
    const status = engine.streamStatus(name);
    if (status === undefined || status.failure !== undefined || status.watermark === Infinity) return;
    if (status.read !== read) [read, deadline] = [status.read, Date.now() + PATIENCE];
    else if (Date.now() > deadline) return warn(`<${name}> is removed before all that it took was written`);
  }
}
