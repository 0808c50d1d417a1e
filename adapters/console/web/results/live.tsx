/** Reports as they come, in the form that suits them or the one that the user chooses. */
import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Connection } from '../api/subscribe.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { ColumnChoices } from './column-choices.tsx';
import { downloadCsv } from './csv.ts';
import { type Changes, changed, FORMS, type Form, formIn, NO_CHANGES } from './layout.ts';
import './results.css';
import { SAMPLE_ROWS, shapeOf, suggest } from './suggestion.ts';
import { timedRows } from './timed-rows.ts';
import { type ReportSource, type Seen, useReports } from './use-reports.ts';
import { View } from './view.tsx';
import { briefTime, counted } from './wording.ts';

export type { ReportSource } from './use-reports.ts';

export interface LiveResultsProps {
  /** A new one starts afresh, so keep it with `useMemo`. A stream's is `(listener) => subscribe(name, listener)`. */
  readonly source: ReportSource;
  /** Of the downloaded file. */
  readonly name: string;
  /** What the user has chosen. Without these two, the component keeps that itself. */
  readonly changes?: Changes;
  onChange?(changes: Changes): void;
  /** What to say while there are no results. */
  readonly children?: ComponentChildren;
}

const TONES = { connecting: '', live: 'good', reconnecting: 'warn', ended: '' };

export function LiveResults({ source, name, changes: given, onChange, children }: LiveResultsProps): VNode {
  const [own, setOwn] = useState(NO_CHANGES);
  const changes = given ?? own;
  const change = onChange ?? ((more: Changes) => setOwn((earlier) => ({ ...earlier, ...more })));
  const [live, connection] = useReports(source);
  const [paused, setPaused] = useState<{ source: ReportSource; seen: Seen }>();
  const isPaused = paused?.source === source;
  const seen = isPaused ? paused.seen : live;
  const { reports, rowsSeen } = seen;
  const [showsColumns, setShowsColumns] = useState(false);

  // The choice is made again each time the rows have doubled, so it settles, and does not flicker meanwhile.
  const maturity = Math.ceil(Math.log2(1 + Math.min(rowsSeen, SAMPLE_ROWS)));
  const last = reports.at(-1);
  const suggestion = useMemo(() => suggest(reports), [source, seen.restarts, maturity, shapeOf(last)]);
  const view = formIn(changes) ?? suggestion.view;
  const layout = useMemo(() => changed(suggestion.layoutFor(view), changes), [suggestion, JSON.stringify(changes)]);
  const held = reports.reduce((sum, { rows }) => sum + rows.length, 0);
  const download = (): void => {
    const { variables, rows } = timedRows(reports, true);
    downloadCsv(name, variables, rows);
  };
  // The controls are not drawn again with each report, which would close an open menu.
  const choices = useMemo(
    () => <ColumnChoices layout={layout} columns={suggestion.columns} onChange={change} />,
    [layout],
  );
  return (
    <div class="stack live-results">
      <div class="row spread">
        <fieldset class="choices" aria-label="Form">
          {(Object.keys(FORMS) as Form[]).map((form) => (
            <button
              type="button"
              key={form}
              aria-pressed={form === view}
              onClick={() => change({ ...NO_CHANGES, view: form })}
            >
              {FORMS[form]}
            </button>
          ))}
        </fieldset>
        <div class="row">
          {view !== 'table' && view !== 'heat' && layout.keys.length > 0 && (
            <input
              type="search"
              aria-label="Filter the keys"
              placeholder="Filter"
              value={layout.only}
              onInput={({ currentTarget }) => change({ only: currentTarget.value || undefined })}
            />
          )}
          {view !== 'table' && (
            <button type="button" aria-expanded={showsColumns} onClick={() => setShowsColumns(!showsColumns)}>
              Columns
            </button>
          )}
          <button
            type="button"
            disabled={!isPaused && connection === 'ended'}
            onClick={() => setPaused(isPaused ? undefined : { source, seen })}
          >
            {isPaused ? 'Resume' : 'Pause'}
          </button>
          <button type="button" disabled={held === 0} onClick={download} aria-label="Download CSV">
            CSV
          </button>
        </div>
      </div>
      {showsColumns && view !== 'table' && choices}
      {connection instanceof Error && <Failure error={connection} />}
      {held > 0 ? (
        <View key={view} reports={reports} layout={layout} columns={suggestion.columns} />
      ) : connection === 'connecting' ? (
        <Loading />
      ) : (
        <Empty title={connection === 'ended' ? 'No results' : 'No results yet'}>
          {last ? 'The reports so far have had no rows.' : children}
        </Empty>
      )}
      <p class="row muted results-status">
        <State connection={connection} isPaused={isPaused} />
        <span>
          {counted(rowsSeen, 'row')}
          {seen.hasDropped && `, of which the latest ${held.toLocaleString('en')} are held`}
        </span>
        {last && <span>up to {briefTime(last.time)}</span>}
        {isPaused && live.rowsSeen > rowsSeen && (
          <span>{counted(live.rowsSeen - rowsSeen, 'new row')} since the pause</span>
        )}
      </p>
    </div>
  );
}

function State({ connection, isPaused }: { connection: Connection; isPaused: boolean }): VNode {
  const [text, tone] =
    connection instanceof Error ? ['stopped', 'bad'] : isPaused ? ['paused', 'warn'] : [connection, TONES[connection]];
  return (
    <span class={`badge ${tone}`} role="status">
      {text}
    </span>
  );
}
