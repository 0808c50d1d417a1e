/** `quadrill flink submit`: packs a pipeline into a jar, and starts that on a Flink cluster. */
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { QuadrillError, UsageError, withoutPasswords } from '../../engine/errors.ts';
import { systemReason } from '../file/input.ts';
import { dataflowOf } from '../flink/dataflow.ts';
import { jobName, resultsLocation } from '../flink/results/location.ts';
import { WORKER } from '../flink/submit/bundle.ts';
import { Cluster } from '../flink/submit/cluster.ts';
import { javaJob } from '../flink/submit/java-job.ts';
import { payloadOf } from '../flink/submit/payload.ts';
import { withStaticData } from '../flink/submit/static-data.ts';
import { zipped } from '../flink/submit/zip.ts';
import { readPipeline } from '../pipeline/pipeline-file.ts';
import { checkpointOf, instantOf } from '../settings/values.ts';
import { Messages } from './messages.ts';

const CHECKPOINT = 10_000;
/** Flink's limits. */
const MOST_KEY_GROUPS = 32_768;
const SHORTEST_CHECKPOINT = 10;

export interface SubmitFlags {
  readonly parallelism: string;
  readonly keyGroups: string;
  readonly cluster: string;
  readonly name?: string;
  readonly results?: string;
  readonly fromSavepoint?: string;
  readonly reset?: boolean;
  readonly output?: string;
  readonly functions?: readonly string[];
  readonly origin?: string;
  readonly checkpoint?: string;
  readonly quiet?: boolean;
}

export async function submit(file: string, flags: SubmitFlags): Promise<void> {
  const messages = new Messages(flags.quiet);
  const { warn } = messages;
  const { output, functions, reset } = flags;
  const [parallelism, keyGroups] = [
    countOf(flags.parallelism, '--parallelism'),
    countOf(flags.keyGroups, '--key-groups'),
  ];
  if (parallelism > keyGroups) {
    const reason = `--parallelism ${parallelism} is more than the ${keyGroups} key groups that tasks share`;
    throw new UsageError(`${reason}; give more with --key-groups`);
  }
  if (output?.endsWith('.jar') === false) throw new UsageError('--output must name a file that ends in .jar');
  const cluster = new Cluster(flags.cluster);
  const name = jobName(file, flags.name);
  const [origin, checkpoint] = [instantOf(flags.origin, '--origin'), checkpointOf(flags.checkpoint, '--checkpoint')];
  const read = await readPipeline(file, { functions, origin, checkpoint, reset }, warn);
  const checkpointMillis = intervalOf(read.checkpoint);
  const pipeline = await withStaticData(read, warn);
  const settings = { name, keyGroups, results: resultsLocation(pipeline, name, flags.results) };
  const { dataflow, lines } = await dataflowOf(pipeline, settings, warn);
  for (const line of lines) messages.say(line);

  const hasSlots = output === undefined && (await cluster.check(name, parallelism, warn));
  const described = { ...dataflow, name, command: ['node', WORKER], parallelism, checkpointMillis };
  const jar = zipped(
    [
      ['quadrill/dataflow.json', Buffer.from(JSON.stringify(described, undefined, 2))],
      ['quadrill/payload.zip', await payloadOf(pipeline, settings, warn)],
    ],
    javaJob((message) => messages.say(message)),
  );
  if (output === undefined) {
    const job = await cluster.run(name, jar, flags, warn);
    process.stdout.write(`${job}\n`);
    if (hasSlots) await cluster.watch(job, warn);
    messages.say(`Submitted ${name}: ${cluster.label}/#/job/running/${job}`);
  } else {
    writeJar(output, jar);
    messages.say(`Wrote ${name}, with any passwords that its pipeline holds. To start it:`);
    messages.say(`  flink run --detached ${quoted(output)}`);
  }
  messages.say('To store and publish its results:');
  messages.say(`  ${serveCommand(file, flags)}`);
}

function countOf(text: string, flag: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_KEY_GROUPS) return Number(text);
  throw new UsageError(`${flag} must be a whole number from 1 to ${MOST_KEY_GROUPS}, not "${text}"`);
}

function intervalOf(checkpoint: number | 'off' = CHECKPOINT): number {
  if (checkpoint === 'off')
    throw new UsageError('Flink commits results at checkpoints, so they cannot be "off"; give --checkpoint 10s');
  if (checkpoint < SHORTEST_CHECKPOINT)
    throw new UsageError(`Flink takes a checkpoint every ${SHORTEST_CHECKPOINT}ms at most; give --checkpoint 10s`);
  return Math.round(checkpoint);
}

/** Only its owner may read it, whatever was there before. */
function writeJar(file: string, jar: Buffer): void {
  const draft = `${file}.${process.pid}`;
  try {
    writeFileSync(draft, jar, { mode: 0o600 });
    renameSync(draft, file);
  } catch (cause) {
    rmSync(draft, { force: true });
    throw new QuadrillError(`cannot write the jar: ${systemReason(cause)}`, { file }, { cause });
  }
}

function serveCommand(file: string, { name, results, origin, functions = [] }: SubmitFlags): string {
  const options = [
    ['--name', name],
    ['--results', results],
    ['--origin', origin],
    ...functions.map((path) => ['--functions', path]),
  ];
  const words = options.filter((option): option is string[] => option[1] !== undefined).flat();
  return withoutPasswords(['quadrill', 'flink', 'serve', file, ...words].map(quoted).join(' '));
}

function quoted(word: string): string {
  return /^[\w./:=,@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
