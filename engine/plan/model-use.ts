/** Which named models a query trains and reads, and when it may train them. */
import type { Place } from '../errors.ts';
import type { ScalarFunction } from '../functions/definition.ts';
import { constantOf } from '../functions/expression.ts';
import { childrenOf, type Node } from './node.ts';
import type { Planning } from './planning.ts';

export interface ModelNames {
  readonly constants: ReadonlyMap<string, Place | undefined>;
  /** Whether a name comes from the data. */
  readonly variable: boolean;
}

export interface ModelUse {
  readonly trains: ModelNames | undefined;
  readonly reads: ModelNames | undefined;
  /** Whether it does either. */
  readonly areUsed: boolean;
  /** Whether time alone takes each element into its window. */
  readonly isTimed: boolean;
  /**
   * Whether it may learn as elements arrive. That gives the same models as learning when they enter the window only if
   * all of them do enter, and if no other call in the query sees the order.
   */
  readonly mayTrainEarly: boolean;
}

export function modelRoleOf(node: Node, { options }: Planning): ScalarFunction['model'] {
  if (node.type !== 'extend' || node.expression.type !== 'call') return undefined;
  const definition = options.functions.get(node.expression.name);
  return definition?.kind === 'scalar' ? definition.model : undefined;
}

export function modelUse(root: Node, planning: Planning): ModelUse {
  const { functions, base, windows } = planning.options;
  const names: Partial<Record<string, { constants: Map<string, Place | undefined>; variable: boolean }>> = {};
  let calls = 0;
  const visit = (node: Node): void => {
    for (const child of childrenOf(node)) visit(child);
    const role = modelRoleOf(node, planning);
    if (role === undefined || node.type !== 'extend' || node.expression.type !== 'call') return;
    calls++;
    names[role] ??= { constants: new Map(), variable: false };
    const name = constantOf(node.expression.args[0], functions, base);
    if (name === undefined) names[role].variable = true;
    else names[role].constants.set(name.value, node.expression.at);
  };
  visit(root);
  const { trains, reads, watches } = names;
  if (watches !== undefined && trains === undefined)
    planning.options.warn('qf:trainingStatus sees only the models that its own query trains; use qf:modelStatus');
  if (trains !== undefined && !planning.oneShot) planning.notes.add(`it is the one trainer of ${listed(trains)}`);
  if (reads !== undefined && !planning.oneShot)
    planning.notes.add(`it reads ${listed(reads)}, so each report waits for the training with earlier event time`);
  const isTimed = windows.every(({ shape }) => ['time', 'landmark', 'trailing', 'now'].includes(shape.kind));
  const areUsed = (trains ?? reads) !== undefined;
  return { trains, reads, areUsed, isTimed, mayTrainEarly: isTimed && calls === 1 && trains !== undefined };
}

function listed({ constants, variable }: ModelNames): string {
  const named = [...constants.keys()].map((name) => `the model ${JSON.stringify(name)}`);
  return [...named, ...(variable ? ['the models that its data names'] : [])].join(' and ');
}
