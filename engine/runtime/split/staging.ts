/**
 * The stage in which each query takes its elements. A query that reads a split query's results runs in the stage that
 * makes them, so that nothing waits for it.
 *
 * A query cannot read streams of different stages, since an element lasts only while it is being pushed. Where one
 * would, all run in the first stage, and the reading loop waits for each report that another query reads. Queries
 * that share named models must take turns, so they too belong to the first stage.
 */
import type { Member } from '../network/member.ts';
import type { Stream } from '../stream/stream.ts';

/** Each member comes after those that it reads. Gives the last stage. */
export function placeInStages(members: readonly Member[]): number {
  const stageOf = new Map<Stream, number>();
  const stagesOf = ({ streams }: Member): number[] => streams.map((stream) => stageOf.get(stream) ?? 0);
  for (const member of members) stageOf.set(member.results, stagesOf(member)[0] + member.depth);
  const isMixed = members.some((member) => new Set([...stagesOf(member), ...(usesModels(member) ? [0] : [])]).size > 1);
  for (const member of members) {
    member.stage = isMixed ? 0 : stagesOf(member)[0];
    member.isAwaited = isMixed && member.depth > 0 && members.some(({ streams }) => streams.includes(member.results));
    if (member.running?.lane !== undefined) member.running.lane.base = member.stage;
  }
  return Math.max(0, ...members.map(({ stage, depth }) => stage + depth));
}

function usesModels({ running }: Member): boolean {
  return running?.plan.models.areUsed === true;
}
