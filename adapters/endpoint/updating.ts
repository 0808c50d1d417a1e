/** Works out what an update would change. The server applies that, so a worker never holds the store's write lock. */
import { randomUUID } from 'node:crypto';
import { UsageError } from '../../engine/errors.ts';
import type { DatasetClause, UpdateOperation } from '../../engine/language/algebra.ts';
import { DraftDataset } from '../../engine/runtime/update/draft-dataset.ts';
import { prepareUpdate } from '../../engine/runtime/update/update.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { parseRequest } from '../pipeline/query-names.ts';
import type { UpdateTask } from './messages.ts';
import { packed } from './packing.ts';
import type { Outputs, Workplace } from './workplace.ts';

export async function* update({ text, base, dataset, reasons }: UpdateTask, workplace: Workplace): Outputs {
  const { given, stored, functions, union, reach, onWarning } = workplace;
  const parsed = parseRequest({ text, base, file: 'update' }, functions);
  if (parsed.type === 'query') throw new UsageError('this is a query; send it as "query", not as "update"');
  const operations = parsed.operations.map((operation) => (dataset ? using(dataset, operation) : operation));
  const { load, service } = reach;
  const reasoning = reasons ? workplace.reasoning : undefined;
  const options = { given, union, functions, reasoning, load, service, now: Date.now(), seed: randomUUID(), onWarning };
  const draft = new DraftDataset(stored);
  await (await prepareUpdate({ ...parsed, operations }, options))(draft);
  const { remove, add } = draft.difference();
  yield* change(remove, add);
}

export async function* change(remove: Iterable<Quad>, add: Iterable<Quad>): Outputs {
  for (const quads of packed(remove)) yield { kind: 'remove', quads };
  for (const quads of packed(add)) yield { kind: 'add', quads };
}

/** https://www.w3.org/TR/sparql11-protocol/#update-dataset */
function using(dataset: DatasetClause, operation: UpdateOperation): UpdateOperation {
  if (operation.type !== 'modify') return operation;
  if (operation.with !== undefined || operation.using.from.length + operation.using.fromNamed.length > 0) {
    throw new UsageError('an update with USING or WITH takes no using-graph-uri or using-named-graph-uri');
  }
  return { ...operation, using: dataset };
}
