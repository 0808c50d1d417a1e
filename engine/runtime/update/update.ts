/**
 * SPARQL 1.1 Update (https://www.w3.org/TR/sparql11-update/).
 *
 * Invariant: a request is one transaction. Whatever must be waited for, documents and services, is fetched before it.
 */
import { messageOf, QuadrillError, UsageError } from '../../errors.ts';
import type { Update, UpdateOperation } from '../../language/algebra.ts';
import type { Dataset, WritableDataset } from '../../terms/dataset.ts';
import { MemoryDataset } from '../../terms/memory-dataset.ts';
import type { Quad, Row } from '../../terms/row.ts';
import { digest } from '../identity.ts';
import type { OneShotOptions } from '../query/one-shot.ts';
import { Changes, type UpdateCounts } from './changes.ts';
import { GraphManagement } from './graphs.ts';
import { callsService, type ModifyOptions, modify, planWhere, readsDataset, solveAhead } from './modify.ts';

export interface UpdateOptions extends Omit<OneShotOptions, 'data'> {
  /** What WHERE sees beside the dataset. It is not changed. */
  readonly given?: Dataset;
  /** Gives the document that `LOAD` names. */
  readonly load: (source: string) => Promise<Iterable<Quad>>;
  /** Must differ for each request, or two would share their new blank nodes. */
  readonly seed: string;
}

/** Applies the request, once. */
export type PreparedUpdate = (dataset: WritableDataset) => Promise<UpdateCounts>;

/** Finds the request's mistakes and reads its documents, so that neither leaves a store created or locked. */
export async function prepareUpdate(update: Update, options: UpdateOptions): Promise<PreparedUpdate> {
  const { operations, file, base, prefixes } = update;
  const optionsOf = (index: number, stored: Dataset): ModifyOptions => {
    const label = `u${digest(options.seed, String(index))}`;
    return { ...options, data: { given: options.given, stored }, file, base, prefixes, label };
  };
  const nothing = new MemoryDataset([], { mutable: true });
  for (const [i, operation] of operations.entries()) {
    if (operation.type !== 'modify') continue;
    planWhere(operation, { ...optionsOf(i, nothing), onWarning: undefined });
    if (i > 0 && callsService(operation) && readsDataset(operation)) {
      throw new UsageError(
        `operation ${i + 1} joins a SERVICE with local data, which only a request's first operation can do; send it as a request of its own`,
        { file },
      );
    }
  }
  const documents = new Map<number, Iterable<Quad>>();
  for (const [i, operation] of operations.entries()) {
    if (operation.type === 'load') documents.set(i, await fetchDocument(operation, options, file));
  }

  return async (dataset) => {
    const solved = new Map<number, Row[]>();
    for (const [i, operation] of operations.entries()) {
      if (operation.type === 'modify' && callsService(operation))
        solved.set(i, await solveAhead(operation, optionsOf(i, dataset)));
    }
    const changes = new Changes(dataset);
    const graphs = new GraphManagement(changes, file, options.onWarning);
    dataset.transaction(() => {
      for (const [i, operation] of operations.entries()) {
        const own = optionsOf(i, dataset);
        if (operation.type === 'modify') modify(operation, changes, own, solved.get(i));
        else if (operation.type === 'load') graphs.load(documents.get(i) ?? [], operation.into, own.label);
        else graphs.apply(operation);
      }
    });
    return { removed: changes.removed, added: changes.added };
  };
}

async function fetchDocument(
  { source, silent }: Extract<UpdateOperation, { type: 'load' }>,
  { load, onWarning }: UpdateOptions,
  file: string | undefined,
): Promise<Iterable<Quad>> {
  try {
    return await load(source);
  } catch (cause) {
    const reason = `LOAD failed: ${messageOf(cause)}`;
    if (!silent) throw new QuadrillError(reason, { file }, { cause });
    onWarning?.(reason);
    return [];
  }
}
