/** A property path → alternatives of atoms. A path that repeats is an auxiliary predicate, named after the path. */
import type { Path, Slot } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { iri } from '../../terms/term.ts';
import { AUXILIARY, type Body, type Rule } from '../rule.ts';
import { atom, conjunction, EMPTY, equation } from './parts.ts';

export interface PathContext {
  /** A variable that stands nowhere else. */
  fresh(name: string): string;
  /** Takes the rules that define an auxiliary predicate, unless it has them. */
  define(predicate: string, rules: () => readonly Pick<Rule, 'body' | 'head'>[]): void;
  /** Throws if a rule may not have so many alternatives. */
  allow(count: number): void;
}

export function pathBodies(from: Slot, path: Path, to: Slot, context: PathContext): Body[] {
  switch (path.type) {
    case 'link':
      return [{ ...EMPTY, atoms: [atom(from, path.predicate, to)] }];
    case 'negated': {
      const predicate = context.fresh('predicate');
      return [
        { ...EMPTY, atoms: [atom(from, predicate, to)], conditions: [call('NOT IN', predicate, ...path.predicates)] },
      ];
    }
    case 'inverse':
      return pathBodies(to, path.path, from, context);
    case 'alternative':
      return path.paths.flatMap((option) => pathBodies(from, option, to, context));
    case 'sequence': {
      const stops = [from, ...path.paths.slice(1).map(() => context.fresh('step')), to];
      return path.paths
        .map((step, i) => pathBodies(stops[i], step, stops[i + 1], context))
        .reduce((starts, ends) => {
          context.allow(starts.length * ends.length);
          return starts.flatMap((start) => ends.map((end) => conjunction(start, end)));
        });
    }
    case 'zeroOrOne':
    case 'zeroOrMore': {
      const [variable, other] = typeof from === 'string' ? [from, to] : [to, from];
      const longer: Path = path.type === 'zeroOrOne' ? path.path : { type: 'oneOrMore', path: path.path };
      return [conjunction(equation(variable, expressionOf(other))), ...pathBodies(from, longer, to, context)];
    }
    case 'oneOrMore':
      return repeated(from, path.path, to, context);
  }
}

function repeated(from: Slot, step: Path, to: Slot, context: PathContext): Body[] {
  if (step.type === 'inverse') return repeated(to, step.path, from, context);
  const predicate = iri(`${AUXILIARY}path:${encodeURI(pathText(step))}+`);
  context.define(predicate.value, () => {
    const head = [atom('from', predicate, 'to')];
    const longer = pathBodies('via', step, 'to', context).map((last) =>
      conjunction({ atoms: [atom('from', predicate, 'via')] }, last),
    );
    return [...pathBodies('from', step, 'to', context), ...longer].map((body) => ({ body, head }));
  });
  return [{ ...EMPTY, atoms: [atom(from, predicate, to)] }];
}

function pathText(path: Path): string {
  if (path.type === 'link') return `<${path.predicate.value}>`;
  if (path.type === 'negated') return `!(${path.predicates.map(({ value }) => `<${value}>`).join('|')})`;
  if ('paths' in path) return `(${path.paths.map(pathText).join(path.type === 'sequence' ? '/' : '|')})`;
  return `(${pathText(path.path)})${{ inverse: '^', zeroOrOne: '?', zeroOrMore: '*', oneOrMore: '+' }[path.type]}`;
}
