/** Declares the commands and gives the exit status. Each command's code is imported when it runs, for a quick start. */

import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { messageOf, QuadrillError, UnreadableState, UsageError, withoutPasswords } from '../../engine/errors.ts';
import { escapeControlsButLayout } from '../output/controls.ts';
import { ANSWER_FORMATS, REPORT_FORMATS } from '../output/format-names.ts';
import { OutputClosed } from '../output/output.ts';
import { addArchiveCommands } from './archive-commands.ts';
import {
  contextsOption,
  functionsOption,
  outputOptions,
  readingOptions,
  reasoningOptions,
  runOptions,
  staticOptions,
  streamOptions,
} from './flags.ts';
import { addFlinkCommands } from './flink-commands.ts';
import { addReasoningCommands } from './reasoning-commands.ts';
import { addReplayCommand } from './replay-command.ts';
import { serveOptions } from './serve-flags.ts';
import { stopOnSignal } from './signals.ts';

const DONE = 0;
const FAILED = 1;
const BAD_USAGE = 2;

const NAMES = `NAME is a stream's IRI, or sensors for <sensors>. It ends at the first "=",
unless it is in <…>. --stream needs none when the query has one stream. In the
other options, a value with no name is for every stream.`;

export async function execute(words: readonly string[]): Promise<number> {
  try {
    await program().parseAsync(words, { from: 'user' });
    return DONE;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : BAD_USAGE;
    if (error instanceof OutputClosed) return DONE;
    const message =
      error instanceof QuadrillError ? error.message : `quadrill failed unexpectedly: ${messageOf(error)}`;
    process.stderr.write(`${escapeControlsButLayout(message)}\n`);
    return error instanceof UsageError || error instanceof UnreadableState ? BAD_USAGE : FAILED;
  }
}

function program(): Command {
  const root = new Command('quadrill')
    .description('Continuous SPARQL over sensor streams.')
    .option('-V, --version', 'print the version')
    .on('option:version', printVersion)
    .configureHelp({ subcommandTerm: (child) => `${child.name()} ${child.usage().split(' ')[0]}` })
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
    .exitOverride()
    .showHelpAfterError('(add --help for the options)')
    .addHelpText(
      'after',
      `${examples('init readings.csv', 'serve live.yaml', 'query hourly.rq --stream readings.csv')}\n\nExit status: 0 done, 1 failed, 2 bad usage, query or mapping.`,
    );

  const queryOptions = (): Option[] => [
    ...streamOptions(),
    ...staticOptions(),
    ...reasoningOptions(),
    new Option('--no-inconsistencies', 'do not look for inconsistencies').helpGroup('Reasoning:'),
    new Option('--name <name>', "what the results are stored under (default: the REGISTER name, or else the file's)"),
    new Option('--report-empty', 'also report empty windows and empty answers'),
    new Option('--key-expiry <duration>', 'keyed functions forget a key that is silent for longer (default: never)'),
    new Option('--retention <duration>', 'how much event time of the results the store keeps (default: all)'),
    ...runOptions(),
    ...outputOptions(REPORT_FORMATS),
  ];

  command(root, 'init', 'FILE [options]', [
    new Option('--dir <dir>', 'where the files go (default: the working directory)'),
    new Option('--force', 'overwrite files that are there'),
    new Option('--follow', 'the file is still being written: live.yaml follows it, and does not replay it'),
    new Option('--quiet', 'print only errors'),
    ...readingOptions(),
  ])
    .description('start here: write pipelines, a SOSA mapping and a first query for a data file')
    .addHelpText('after', examples('init readings.csv', 'init gyro.txt --columns x,y,z --interval 20ms --dir gyro'))
    .action(async (file, flags) => (await import('./init.ts')).init(file, flags));

  command(root, 'query', 'FILE.rq --stream [NAME=]LOCATION [options]', queryOptions())
    .description('run one continuous query')
    .addHelpText(
      'after',
      `\n${NAMES}\n${examples('query hourly.rq --stream "data/*.csv" --mapping sosa.rml.ttl --store results')}`,
    )
    .action(async (file, flags) => (await import('./query.ts')).query(file, flags));

  command(root, 'run', 'PIPELINE.yaml [options]', [
    ...runOptions(),
    ...outputOptions(REPORT_FORMATS),
    ...reasoningOptions(),
  ])
    .description('run a pipeline until its sources end')
    .addHelpText('after', examples('run pipeline.yaml --store results --verify'))
    .action(async (file, flags) => (await import('./run.ts')).run(file, flags));

  command(root, 'serve', '[PIPELINE.yaml] [options]', serveOptions())
    .description('run a pipeline with the HTTP server, until it is stopped')
    .addHelpText('after', examples('serve pipeline.yaml --port 8080 --store results'))
    .action(async (file, flags) => {
      // Loading the server takes long enough for a signal to come meanwhile.
      const stop = stopOnSignal();
      await (await import('./serve.ts')).serve(file, flags, stop);
    });

  command(root, 'demo', '[NAME] [options]', serveOptions())
    .description('serve a use case on generated data, to explore in a browser')
    .addHelpText(
      'after',
      `\nNAME is a folder of the package's queries/, air by default.\n${examples('demo', 'demo rooms --port 8080')}`,
    )
    .action(async (name, flags) => {
      const stop = stopOnSignal();
      await (await import('./demo.ts')).demo(name, flags, stop);
    });

  command(root, 'sparql', 'FILE.rq|FILE.ru [--data FILE ...] [--store DIR] [options]', [
    ...staticOptions(),
    ...reasoningOptions(),
    contextsOption(),
    new Option('--store <dir>', 'query or update this store'),
    new Option('--no-union', "leave the store's named graphs out of the default graph"),
    ...outputOptions(ANSWER_FORMATS),
  ])
    .description('run a one-shot query or an update on files or on a store')
    .addHelpText(
      'after',
      `\nFILE may be - for standard input.\n${examples('sparql warmest.rq --store results', 'sparql forget.ru --store results')}`,
    )
    .action(async (file, flags) => (await import('./sparql.ts')).sparql(file, flags));

  command(root, 'lift', 'MAPPING [--base IRI] [options]', [
    new Option('--base <iri>', 'what relative IRIs in the output resolve against'),
    functionsOption(),
    new Option('--quiet', 'print only results and errors'),
  ])
    .description('run a mapping on the files that it names; print N-Quads')
    .addHelpText('after', examples('lift sosa.rml.ttl --base http://example.org/'))
    .action(async (file, flags) => (await import('./lift.ts')).lift(file, flags));

  command(root, 'explain', 'FILE.rq|PIPELINE.yaml [options]', queryOptions())
    .description('show the plan: what is fused, what is kept, and why')
    .addHelpText(
      'after',
      `\nIt needs no option, and runs nothing.\n${examples('explain hourly.rq --mapping sosa.rml.ttl')}`,
    )
    .action(async (file, flags) => (await import('./explain.ts')).explain(file, flags));
  addReasoningCommands(root, examples);
  addReplayCommand(root, examples);
  addArchiveCommands(root, examples);
  addFlinkCommands(root, examples);
  return root;
}

/** The file is optional to the parser, because an option that takes several words may have taken it too. */
function command(root: Command, name: string, usage: string, options: readonly Option[]): Command {
  const added = root.command(name).usage(usage).argument('[file]');
  for (const option of options) added.addOption(option);
  return added;
}

function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:${lines.map((line) => `\n  quadrill ${line}`).join('')}`;
}

/** Commander's own option would need the manifest read at every start. */
function printVersion(): never {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  process.stdout.write(`${version}\n`);
  throw new CommanderError(DONE, 'commander.version', version);
}
