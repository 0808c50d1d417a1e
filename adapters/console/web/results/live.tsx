/** Reports as they come. */
import type { VNode } from 'preact';
import { Empty, Failure } from '../shell/states.tsx';
import { ResultTable } from './table.tsx';
import { type ReportSource, useReports } from './use-reports.ts';

export type { ReportSource } from './use-reports.ts';

export interface LiveResultsProps {
  /** A new one starts afresh, so keep it with `useMemo`. A stream's is `(listener) => subscribe(name, listener)`. */
  readonly source: ReportSource;
  /** Of the downloaded file. */
  readonly name: string;
}

export function LiveResults({ source, name }: LiveResultsProps): VNode {
  const [{ reports }, connection] = useReports(source);
  if (connection instanceof Error) return <Failure error={connection} />;
  const rows = reports.toReversed().flatMap((report) => report.rows);
  if (rows.length === 0) return <Empty title="No results yet" />;
  return <ResultTable label={name} variables={reports[reports.length - 1].variables} rows={rows} />;
}
