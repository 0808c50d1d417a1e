/** For whatever shares a stream out among the sides of its queries: which sides need each entry. */
import { UsageError } from '../errors.ts';
import type { ContinuousQuery } from './continuous-query.ts';
import type { Network } from './network.ts';
import type { Entry } from './source.ts';

export function routerOf({ inputs, members }: Network, name: string, count: number): (entry: Entry) => number[] {
  const stream = [...inputs.values()].find((input) => input.name === name);
  if (stream === undefined) throw new UsageError(`there is no stream <${name}>`);
  const routings = members
    .filter(({ streams }) => streams.includes(stream))
    .map(({ declared, running }) => {
      const { routing } = (running as ContinuousQuery).plan;
      if (typeof routing !== 'string') return routing;
      throw new UsageError(`the query cannot be split by a key: ${routing}`, { file: declared.query.file });
    });
  return (entry) => {
    const element = stream.elementOf(entry);
    return [...new Set(routings.flatMap((routing) => routing.sidesOf(element, count)))];
  };
}
