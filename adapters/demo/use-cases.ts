/** The use cases that have a demo: each folder of queries/ with a demo.js, and beside it the demo.yaml that is served. */
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../../engine/errors.ts';

/** What is pushed into a stream at one moment. */
export interface DemoMessage {
  /** In milliseconds of event time. It never decreases. */
  readonly time: number;
  readonly stream: string;
  readonly body: string;
}

/** Has `take` called with the rows of each of a query's reports, as texts by variable. */
export type Watch = (query: string, take: (rows: Record<string, string | undefined>[]) => void) => void;

/** What a demo.js exports. */
export interface Demo {
  readonly title: string;
  /** What each view shows, and its link in the console. */
  readonly views: Readonly<Record<string, string>>;
  /** Without it, messages go out when the clock reaches their time. */
  readonly pace?: Pace;
  /** Turtle for the default graph. */
  data?(): string;
  messages?(watch: Watch): Iterable<DemoMessage>;
  /** Runs other processes that feed the server, until the signal aborts. The folder is removed afterwards. */
  beside?(folder: string, signal: AbortSignal): Promise<void>;
}

export interface Pace {
  /** The milliseconds of event time that go out at once. */
  readonly backlog: number;
  /** How many times faster than the clock the rest goes. */
  readonly speed: number;
}

const FOLDER = new URL('../../../queries/', import.meta.url);

export async function loadDemo(name: string): Promise<{ demo: Demo; pipeline: string }> {
  const fileOf = (folder: string, file: string): URL => new URL(`${encodeURIComponent(folder)}/${file}`, FOLDER);
  const known = readdirSync(FOLDER).filter((folder) => existsSync(fileOf(folder, 'demo.js')));
  if (!known.includes(name))
    throw new UsageError(`there is no demo "${name}"; the demos are ${known.sort().join(', ')}`);
  return { demo: await import(fileOf(name, 'demo.js').href), pipeline: fileURLToPath(fileOf(name, 'demo.yaml')) };
}
