/**
 * What a thread that reads files runs. It plans the stream's queries. Then it surveys stretches and summarises its slices
 * of time or, where the queries split by a key, takes turns as one side.
 */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { formatPlace } from '../../../engine/errors.ts';
import { PartialStage } from '../../../engine/runtime/split/partial-stage.ts';
import { Feed, HEADER_PIECE } from '../../file/feed.ts';
import { changedFile, FileInput } from '../../file/file-input.ts';
import { CsvLayout } from '../../formats/csv.ts';
import { LayoutFinder } from '../../formats/layout-finder.ts';
import { type Layout, quiet } from '../../formats/scanner.ts';
import type { Evidence } from '../../formats/time-rules.ts';
import { packError } from '../messages.ts';
import type { Turns } from '../sides/turns.ts';
import { guessBlocks } from './guess.ts';
import type { Answer, FilesSetup, Part, Request, Requests, SurveyedStretch, Troubles } from './messages.ts';
import { type Rebuilt, rebuild } from './recipe.ts';
import { openShare } from './share.ts';
import { Slicer } from './slicer.ts';

/** A run shows only the first few of each function. */
const MOST_FAILURES = 10;

const setup = workerData as FilesSetup;
const port = parentPort as MessagePort;
const layouts: Layout[] = [];
const failures: Part['failures'][number][] = [];
const failureCounts = new Map<string, number>();
const faults = new Map<string, Part['faults'][number]>();
let stage: PartialStage;
let slicer: Slicer;
let turns: Turns;

async function findLayouts(): Promise<void> {
  const finder = new LayoutFinder(setup.format);
  for (const { location, like } of setup.files) {
    const feed = new Feed(new FileInput(location), location.label, HEADER_PIECE, location.encoding);
    const layout = layouts[like] ?? (await feed.findLayout(finder).finally(() => feed.close()));
    if (layout === undefined) throw changedFile(location.label);
    layouts.push(layout);
  }
}

/** Functions' failures count from the end of planning, since the main thread has told of those before. */
async function planned<T>(plan: (rebuilt: Rebuilt) => T | Promise<T>): Promise<T> {
  const rebuilt = await rebuild(setup.recipe, ({ reason, at }) => {
    if (!faults.has(formatPlace(at))) faults.set(formatPlace(at), { reason, at });
  });
  const made = await plan(rebuilt);
  rebuilt.options.functions.onFailure = ({ name, message, thrown }) => {
    const count = failureCounts.get(name) ?? 0;
    failureCounts.set(name, count + 1);
    if (count < MOST_FAILURES) failures.push({ name, message, thrown: packError(thrown) });
  };
  return made;
}

function takeTroubles(): Troubles {
  const found = [...faults.values()];
  faults.clear();
  return { failures: failures.splice(0), faults: found };
}

function settle(evidence: Evidence | undefined): void {
  Object.assign(layouts[0].rules ?? {}, { evidence, conflict: undefined });
}

const handlers: {
  [Name in keyof Requests]: (...args: Parameters<Requests[Name]>) => Promise<ReturnType<Requests[Name]>>;
} = {
  async plan() {
    const { description } = setup.recipe;
    stage = await planned(
      ({ stream, queries, options }) => new PartialStage({ ...stream, description }, queries, options),
    );
    await findLayouts();
  },

  async survey(stretches, evidence) {
    const surveyed: SurveyedStretch[] = [];
    for (const stretch of stretches) {
      settle(evidence);
      surveyed.push(await guessBlocks(stretch, setup, layouts[stretch.file]));
    }
    return surveyed;
  },

  async take(share) {
    settle(share.evidence);
    slicer = new Slicer(await openShare(share, setup, layouts, quiet(stage.predicates)), share, stage);
  },

  async next() {
    const part = await slicer.next();
    const hasMetComma = layouts.find((layout) => layout instanceof CsvLayout)?.family.numbers.hasMetComma ?? false;
    return { ...part, ...takeTroubles(), hasMetComma };
  },

  async planSide(side) {
    const { openSide } = await import('../sides/side.ts');
    turns = await planned((rebuilt) => openSide(rebuilt, side, setup.format));
  },

  turn: async () => ({ ...(await turns.next()), ...takeTroubles() }),
};

let queue = Promise.resolve();
port.on('message', ([name, ...args]: Request) => {
  const handle = handlers[name] as (...given: unknown[]) => Promise<unknown>;
  queue = queue
    .then(() => handle(...args))
    .then(
      (value) => port.postMessage({ value } satisfies Answer),
      (thrown) => port.postMessage({ error: packError(thrown) } satisfies Answer),
    );
});
