/**
 * How one scan's elements are shared out among sides, given the key that the plan above it relies on.
 *
 * Records of one timestamp that share a subject can give a row together, so they must meet on that row's side.
 */
import type { TermMap } from '../../mapping/model.ts';
import { fixedFields, followsFrom } from '../../mapping/overlap.ts';
import type { DataRecord, Field } from '../../mapping/record.ts';
import type { Incoming, Scan } from '../../operators/feed.ts';
import { FusedScan } from '../../operators/fused-scan.ts';
import { BY_SUBJECT, BY_TIME, byKeys, type Route, TO_ALL, wholeBy } from '../../operators/routes.ts';
import type { Assembly } from '../build/assembly.ts';
import { bind } from '../build/compile-fusion.ts';
import type { NodeOf } from '../node.ts';
import { isBlank } from '../passes/fuse-mapping.ts';

/** From the worst to the best. */
export const Fit = {
  /** Every side needs every record. */
  ToAll: 0,
  /** The key follows from the subject, unless a field of both has several values. */
  OneValue: 1,
  Exact: 2,
} as const;
export type Fit = (typeof Fit)[keyof typeof Fit];

export interface Share {
  readonly route: Route;
  readonly fit: Fit;
  /** What it goes by, for `explain`. */
  readonly by: string;
  /** The column by which a side drops the rows of other sides' keys. */
  readonly keyColumn?: number;
}

export function shareOf(scan: Scan, key: string | undefined, assembly: Assembly): Share {
  if (!(scan instanceof FusedScan)) return { route: BY_SUBJECT, fit: Fit.Exact, by: 'subject' };
  const { fusedScans, flows, planning } = assembly;
  const keyColumn = flows.find(({ operator }) => operator === scan)?.columns.indexOf(key as string) ?? -1;
  // Where the scan does not give the key, nothing above it relies on that.
  if (key === undefined || keyColumn < 0) return withoutKey(scan);
  const node = fusedScans.get(scan) as NodeOf<'fused'>;
  const by = planning.wording.slot(key);
  const route = byKeys(scan.readerOf(keyColumn));
  if (!scan.mayRepeat || node.patterns.every(({ subject }) => subject === key))
    return { route, fit: Fit.Exact, by, keyColumn };
  const { facts, stream } = planning.options.windows[node.window];
  const fields = fieldsBehind(key, node, facts.timeField);
  if (fields === undefined) return { route: TO_ALL, fit: Fit.ToAll, by, keyColumn };
  facts.scan(fields);
  let warned = false;
  const hashesOf = (element: Incoming): readonly number[] | undefined => {
    const several = warned
      ? undefined
      : fields.find((field) => Array.isArray((element.record as DataRecord).read(field)));
    if (several !== undefined) {
      warned = true;
      planning.options.warn(
        `a record of <${stream}> has several values in "${several.reference}", by which the query is split; rows that it gives together with another record of its timestamp can be missing; send one record for each value`,
      );
    }
    return route.hashesOf(element);
  };
  // The sides of a finite stream each read all of it, and so can miss nothing.
  const partFor = (facts.live ? wholeBy(hashesOf) : TO_ALL).partFor;
  return { route: { hashesOf, partFor }, fit: Fit.OneValue, by, keyColumn };
}

/** The subject's fields keep a sensor's rows together, and so mostly a group's. Time would scatter them. */
function withoutKey({ soleSubject }: FusedScan): Share {
  if (soleSubject === undefined) return { route: BY_TIME, fit: Fit.Exact, by: 'timestamp' };
  const names = soleSubject.fields.names;
  const by = `the ${names.length > 1 ? 'fields' : 'field'} ${names.join(', ')}`;
  return { route: wholeBy(({ record }) => soleSubject.fields.hashesOf(record as DataRecord)), fit: Fit.Exact, by };
}

/** The fields of the subjects that settle the key. Undefined if records that share a subject can differ in it. */
function fieldsBehind(key: string, node: NodeOf<'fused'>, timeField: string | undefined): Field[] | undefined {
  const behind = new Set<Field>();
  for (const choices of node.alternatives) {
    const map = bind(node, choices).maps.get(key) as TermMap;
    for (const { subject } of choices.filter(({ subject }) => !isBlank(subject))) {
      const fields = followsFrom(map, fixedFields(subject, timeField as string));
      if (fields === undefined) return undefined;
      for (const field of fields) behind.add(field);
    }
  }
  return [...behind];
}
