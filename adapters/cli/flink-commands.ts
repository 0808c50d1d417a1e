/** Declares the commands that run a pipeline on Apache Flink. */
import { type Command, Option } from 'commander';
import { functionsOption } from './flags.ts';
import { serveOptions } from './serve-flags.ts';
import { stopOnSignal } from './signals.ts';

export function addFlinkCommands(root: Command, examples: (...lines: string[]) => string): void {
  const flink = root
    .command('flink')
    .usage('submit|serve PIPELINE.yaml [options]')
    .description('run a pipeline on an Apache Flink cluster, and serve its results');
  const jobOptions = (): Option[] => [
    new Option('--name <name>', "the job's name (default: the pipeline's folder and file, such as air-kafka)"),
    new Option(
      '--results <url>',
      "the Kafka topic for results (default: quadrill-NAME-results, on the first stream's brokers)",
    ),
  ];

  const submit = flink
    .command('submit')
    .usage('PIPELINE.yaml --parallelism N [options]')
    .description("start a pipeline as a Flink job, and print the job's id")
    .argument('<pipeline>')
    .requiredOption('--parallelism <n>', 'the tasks that share each query that splits')
    .option('--cluster <url>', "the job manager's REST address", 'http://localhost:8081')
    .option('--key-groups <n>', 'the most that the parallelism can ever be; a savepoint keeps it', '60')
    .option('--from-savepoint <path>', 'go on from this savepoint or checkpoint, as the cluster sees it')
    .option('--reset', 'go on without what the savepoint holds for changed queries, or for streams that are gone')
    .addOption(
      new Option('--output <file.jar>', 'write the jar and submit nothing').conflicts(['cluster', 'fromSavepoint']),
    );
  for (const option of jobOptions()) submit.addOption(option);
  submit
    .addOption(functionsOption())
    .option('--origin <datetime>', 'an instant at which a window opens (default: the Unix epoch)')
    .option('--checkpoint <duration>', 'how often Flink takes a checkpoint and commits results (default: 10s)')
    .option('--quiet', "print only the job's id and errors")
    .addHelpText(
      'after',
      examples(
        'flink submit pipeline.yaml --parallelism 4 --cluster http://localhost:8081',
        'flink submit pipeline.yaml --parallelism 6 --from-savepoint file:///savepoints/savepoint-1a2b3c',
      ),
    )
    .action(async (file, flags) => (await import('./flink-submit.ts')).submit(file, flags));

  const serve = flink
    .command('serve')
    .usage('PIPELINE.yaml [options]')
    .description('store and publish the results of a submitted pipeline, until it is stopped')
    .argument('[file]')
    .addHelpText('after', examples('flink serve pipeline.yaml --port 8080 --store results'))
    .action(async (file, flags) => {
      const stop = stopOnSignal();
      await (await import('./flink-serve.ts')).flinkServe(file, flags, stop);
    });
  for (const option of [...jobOptions(), ...serveOptions()]) serve.addOption(option);
}
