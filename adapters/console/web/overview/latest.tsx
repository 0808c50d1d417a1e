/** A stream's newest elements, or a query's newest reports. A fast stream is sampled, so it floods neither side. */
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Entry } from '../api/entries.ts';
import { type Connection, subscribe } from '../api/subscribe.ts';
import { type Report, readReport } from '../results/report.ts';
import { ResultTable } from '../results/table.tsx';
import { briefTime } from '../results/wording.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';

const SHOWN = 10;
/** After so many messages it leaves the stream alone for a while. */
const SAMPLE = 4 * SHOWN;
const [REST_MS, DRAW_MS] = [2000, 400];
const TIME = 'event time';

export function Latest({ entry, isHeld }: { entry: Entry; isHeld: boolean }): VNode {
  const [reports, connection] = useLatest(entry, isHeld);
  if (reports.length === 0) {
    if (connection instanceof Error && entry.failure === undefined) return <Failure error={connection} />;
    if (connection === 'connecting' && !isHeld) return <Loading />;
    return (
      <Empty title="Nothing yet">
        {entry.stored
          ? 'What comes shows here at once.'
          : 'It is not stored, so only what comes from now on shows here.'}
      </Empty>
    );
  }
  const variables = [TIME, ...new Set(reports.flatMap((report) => report.variables))];
  const rows = reports.flatMap(({ rows, time }) =>
    (rows.length > 0 ? rows : [{}]).map((row, i) =>
      i > 0 ? row : { ...row, [TIME]: { type: 'literal' as const, value: briefTime(time) } },
    ),
  );
  return <ResultTable variables={variables} rows={rows} label="The latest, newest first" />;
}

function useLatest({ name, stored }: Entry, isHeld: boolean): [readonly Report[], Connection] {
  const [reports, setReports] = useState<readonly Report[]>([]);
  const [connection, setConnection] = useState<Connection>('connecting');
  useEffect(() => {
    if (isHeld) return;
    let texts: string[] = [];
    let [stop, resting, drawing] = [(): void => {}, 0, 0];
    const draw = (): void => {
      drawing = 0;
      setReports(texts.map(readReport));
    };
    const sample = (): void => {
      let count = 0;
      const keep = (kept: string[]): void => {
        texts = kept.slice(0, SHOWN);
        drawing ||= setTimeout(draw, DRAW_MS);
      };
      const message = (text: string): void => {
        // The history of each sample may repeat the one before.
        keep([text, ...texts.filter((other) => other !== text)]);
        if (++count !== SAMPLE) return;
        stop();
        resting = setTimeout(sample, REST_MS);
      };
      stop = subscribe(name, { message, connection: setConnection, restart: () => keep([]) }, stored ? SHOWN : 0);
    };
    sample();
    return () => {
      stop();
      for (const timer of [resting, drawing]) clearTimeout(timer);
    };
  }, [name, stored, isHeld]);
  return [reports, connection];
}
