/** `quadrill check`: prints the inconsistencies in files or in a store, and fails if there is one. */
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { inconsistencyQuery } from '../../engine/runtime/network/inconsistencies.ts';
import type { Answer } from '../../engine/runtime/sink.ts';
import { usualFormat } from '../output/format-names.ts';
import { answerEncoder } from '../output/formats.ts';
import { standardOutput } from '../output/output.ts';
import { loadFunctions } from '../pipeline/functions.ts';
import { answerOnce } from '../pipeline/one-shot.ts';
import { reasoningSettings, type SparqlFlags } from './flags.ts';
import { Messages } from './messages.ts';
import { graphFiles } from './named-values.ts';
import { print } from './print.ts';

export async function check(file: string | undefined, flags: SparqlFlags): Promise<void> {
  const { store, union, contexts, reason = 'owl-rl' } = flags;
  const data = [...(file === undefined ? [] : [file]), ...(flags.data ?? [])];
  const reasonWith = { ...reasoningSettings(flags), reason };
  if (data.length === 0 && store === undefined && reasonWith.ontology === undefined)
    throw new UsageError('there is nothing to check; give --data FILE, --store DIR or --ontology FILE');
  const messages = new Messages(flags.quiet);
  const settings = { store, union, contexts, data, graphs: graphFiles(flags.graph), reasonWith };
  const functions = await loadFunctions(flags.functions ?? [], messages.warn);
  let count = 0;
  async function* counted(parts: AsyncIterable<Answer>): AsyncIterable<Answer> {
    for await (const part of parts) {
      count += part.rows.length;
      yield part;
    }
  }
  const query = inconsistencyQuery(parseQuery('SELECT * {}'));
  await answerOnce(query, functions, { ...settings, onWarning: messages.warn }, (shape, parts) => {
    const output = standardOutput();
    const format = flags.format ?? usualFormat(output.terminal, false);
    return print(output, answerEncoder(format, output.emit, shape), counted(parts));
  });
  if (count > 0) throw new QuadrillError(`${count} ${count === 1 ? 'inconsistency' : 'inconsistencies'}`);
  messages.say('no inconsistency');
}
