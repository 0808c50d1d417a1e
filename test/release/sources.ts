/** The job of sources.yaml, whose checkpoint holds a followed file's position, Kafka's bookmarks and a request clock. */
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Job } from '../../adapters/pipeline/job.ts';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { CheckpointStore } from '../../adapters/recovery/checkpoint-store.ts';
import { openStore } from '../../adapters/store/store.ts';
import { standIn } from './broker.ts';

/** What the file and the topics gain, and what an output file then comes to hold. */
export interface Step {
  rows?: string;
  topic?: string[];
  requests?: string[];
  awaited: Record<string, string>;
}

const OUTPUTS = ['of-file.csv', 'of-topic.csv', 'responses.csv'];

/** `past` are the steps of an earlier run, whose messages the broker still has. */
export async function onSources(folder: string, steps: Step[], past: Step[] = []) {
  const topics = {
    topic: past.flatMap(({ topic = [] }) => topic),
    requests: past.flatMap(({ requests = [] }) => requests),
  };
  const textOf = (name: string) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  const troubles: string[] = [];
  const job = new Job(await readPipeline(join(folder, 'sources.yaml'), {}, () => {}), {
    onWarning: (message) => troubles.push(message),
    onReject: ({ text }) => troubles.push(`rejected ${text}`),
  });
  const [broker, aborter, deadline] = [standIn(topics), new AbortController(), Date.now() + 40_000];
  const done = job.run(aborter.signal);
  try {
    for (const { rows = '', topic = [], requests = [], awaited } of steps) {
      appendFileSync(join(folder, 'followed.csv'), rows);
      topics.topic.push(...topic);
      topics.requests.push(...requests);
      for (const [name, text] of Object.entries(awaited))
        while (!textOf(name).includes(text)) {
          if (Date.now() > deadline) throw new Error(`${name} lacks ${text}:\n${textOf(name)}${troubles}`);
          await Promise.race([done, sleep(20)]);
        }
    }
  } finally {
    aborter.abort();
    await done.finally(broker.close);
  }
  return { outputs: OUTPUTS.map(textOf), troubles, starts: broker.starts };
}

/** How release 0.1.0 knows the followed file: by its real path, its header and its first row. */
export function followedId(folder: string): string {
  const path = realpathSync.native(join(folder, 'followed.csv'));
  const identity = [path, ...readFileSync(path, 'utf8').split('\n', 2)];
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 24);
}

/** A set is opened at another path than it was written at. This makes its checkpoint as if it had been written here. */
export async function moveFollowed(folder: string, earlierId: string): Promise<void> {
  const store = await openStore(join(folder, 'sources'));
  try {
    const checkpoints = new CheckpointStore(store, folder, 'checkpoint');
    const { snapshot, files } = checkpoints.read();
    const moved = JSON.parse(JSON.stringify(snapshot).replaceAll(earlierId, followedId(folder)));
    checkpoints.write({ snapshot: moved, files });
  } finally {
    await store.close();
  }
}
