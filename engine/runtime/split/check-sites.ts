/** Refuses a query that would give a wrong answer across sites. */
import { UsageError } from '../../errors.ts';
import type { Division } from '../../plan/split/divide.ts';
import type { DeclaredQuery } from '../network/declarations.ts';
import type { Stream } from '../stream/stream.ts';

/** `division` is undefined while it cannot be known. */
export function checkSites(
  declared: DeclaredQuery,
  streams: readonly Stream[],
  division: Division | string | undefined,
): void {
  const { summariseEvery, sharesSubjects, lenient } = declared.options;
  const refusal = (reason: string): UsageError => new UsageError(reason, { file: declared.query.file });
  for (const { name, sites } of streams) {
    if (sites !== undefined && (!sites.queries.includes(declared.name) || lenient === true))
      throw refusal(`<${name}> holds only summaries for ${sites.queries.join(', ')}; read their results instead`);
  }
  if (typeof division === 'string') {
    if (summariseEvery !== undefined || streams.some(({ sites }) => sites !== undefined))
      throw refusal(`the query cannot be split at a GROUP BY: ${division}`);
  } else if (sharesSubjects === true && division?.repeats) {
    throw refusal(
      'records of one time can share a subject, and a triple that two sites both state would count twice; if no two sites have the same subject, add "disjoint: true"',
    );
  }
}
