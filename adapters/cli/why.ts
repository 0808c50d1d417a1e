/** `quadrill why`: the proof of a triple, on files, on a store, or in a window of a continuous query. */
import { UsageError } from '../../engine/errors.ts';
import { standardOutput } from '../output/output.ts';
import { loadFunctions } from '../pipeline/functions.ts';
import { requireInputs } from '../pipeline/single-query.ts';
import { instantOf } from '../settings/values.ts';
import { whyOnStatic } from '../why/on-static.ts';
import { whyOnStreams } from '../why/on-streams.ts';
import type { Proof } from '../why/proof-types.ts';
import { treeOf } from '../why/tree.ts';
import { describeEither, isPipelineFile } from './explain.ts';
import { reasoningSettings, streamOptions, type WhyFlags, wordsOf } from './flags.ts';
import { Messages } from './messages.ts';
import { graphFiles, withFile } from './named-values.ts';
import { stopOnSignal } from './signals.ts';

export async function why(triple: string | undefined, file: string | undefined, flags: WhyFlags): Promise<void> {
  if (triple === undefined) throw new UsageError('no triple was given; put it in quotes straight after the command');
  const messages = new Messages(flags.quiet);
  const ask = file === undefined && flags.stream === undefined ? onStatic : onStreams;
  const proof = await ask(triple, flags, messages, file);
  const output = standardOutput();
  output.open();
  output.emit(flags.format === 'json' ? `${JSON.stringify(proof, undefined, 2)}\n` : treeOf(proof));
  await output.close();
}

async function onStatic(triple: string, flags: WhyFlags, { warn }: Messages): Promise<Proof> {
  const ofQuery = [
    ...streamOptions().map((option) => [option.long, option.attributeName()]),
    ['--at', 'at'],
    ['--query', 'query'],
    ['--origin', 'origin'],
  ];
  const misplaced = ofQuery.find(([flag, key]) => flag !== '--contexts' && String(key) in flags)?.[0];
  if (misplaced !== undefined)
    throw new UsageError(`${misplaced} needs a query or a pipeline; put its file after the triple`);
  const { store, union, data = [] } = flags;
  const files = { data, graphs: graphFiles(flags.graph), contexts: wordsOf(flags, 'contexts') };
  const settings = { ...files, store, union, reasonWith: reasoningSettings(flags), onWarning: warn };
  return whyOnStatic(triple, await loadFunctions(flags.functions ?? [], warn), settings);
}

async function onStreams(triple: string, parsed: WhyFlags, messages: Messages, argument?: string): Promise<Proof> {
  const [file, flags] = withFile(argument, parsed, 'query or pipeline');
  const at = instantOf(flags.at, '--at');
  const pipeline = await describeEither(file, { ...flags, format: undefined, tune: true }, messages.warn);
  requireInputs(pipeline, (name) => `add --stream ${name}=LOCATION`);
  const [onWarning, onReject, onlyPast] = [messages.warn, messages.reject, isPipelineFile(file)];
  return whyOnStreams(pipeline, {
    triple,
    name: flags.query,
    at,
    onlyPast,
    signal: stopOnSignal(),
    onWarning,
    onReject,
  });
}
