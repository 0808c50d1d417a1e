/** The query that reports the inconsistencies in another query's windows and static data, each when it appears. */
import type { Pattern, Query } from '../../language/algebra.ts';
import { patternsWithin } from '../../language/walk.ts';
import { CONCERNS, PREMISES, VIOLATES } from '../../reasoning/clause.ts';

const COLUMNS = { rule: VIOLATES, subject: CONCERNS, premises: PREMISES };

/** Its rows have `rule`, `subject` and `premises`. All the windows are taken together. */
export function inconsistencyQuery(query: Query): Query {
  const triples = Object.entries(COLUMNS).map(([object, predicate]) => ({ subject: '#violation', predicate, object }));
  const input: Pattern = { type: 'bgp', triples };
  const variables = Object.keys(COLUMNS);
  const patterns = patternsWithin(query.pattern).flatMap((part) => (part.type === 'bgp' ? part.triples : []));
  return {
    ...query,
    name: undefined,
    operator: 'ISTREAM',
    warnings: [],
    form: { type: 'select' },
    pattern: { type: 'select', input, variables, order: [], distinct: true, offset: 0, limit: Infinity },
    windows: query.windows.map(({ shape, ...window }) => ({
      ...window,
      scope: 'default',
      shape: shape.kind === 'session' ? { ...shape, patterns } : shape,
    })),
  };
}
