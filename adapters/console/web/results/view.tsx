/** Some reports in the form of a layout. A form that shows one report gets a slider, to go back through the others. */
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { Empty } from '../shell/states.tsx';
import { Chart, type ViewProps } from './chart.tsx';
import { MOST_COLUMNS } from './columns.ts';
import { HeatMap } from './heat-map.tsx';
import { Ranking } from './ranking.tsx';
import type { Report } from './report.ts';
import { ResultTable } from './table.tsx';
import { newestFirst, timedRows } from './timed-rows.ts';
import { briefTime } from './wording.ts';

const TABLE_ROWS = 1000;

export function View(props: ViewProps): VNode {
  const { view, values } = props.layout;
  if (view === 'table') return <Table {...props} />;
  if (values.length === 0)
    return <Empty title="There is no number to show">Choose a value under “Columns”, or see the table.</Empty>;
  return view === 'chart' || view === 'curve' ? <Chart {...props} /> : <Moment {...props} />;
}

function Table({ reports }: ViewProps): VNode {
  const { variables, rows } = useMemo(() => timedRows(newestFirst(reports, TABLE_ROWS), false), [reports]);
  return (
    <>
      {variables.length > MOST_COLUMNS && (
        <p class="results-note">Only the first {MOST_COLUMNS} columns are shown and downloaded.</p>
      )}
      <ResultTable variables={variables} rows={rows} label="Results, newest first" />
    </>
  );
}

function Moment(props: ViewProps): VNode {
  const all = props.reports;
  const [pinned, setPinned] = useState<Report>();
  const newest = all.length - 1;
  const place = pinned === undefined ? newest : Math.max(0, all.indexOf(pinned));
  const reports = all.slice(0, place + 1);
  const time = briefTime(all[place].time);
  const move = (to: number): void => setPinned(to === newest ? undefined : all[to]);
  return (
    <>
      {props.layout.view === 'ranking' ? (
        <Ranking {...props} reports={reports} />
      ) : (
        <HeatMap {...props} reports={reports} all={all} />
      )}
      {newest > 0 && (
        <div class="row results-slider">
          <input
            type="range"
            aria-label="Report"
            aria-valuetext={time}
            min={0}
            max={newest}
            value={place}
            onInput={({ currentTarget }) => move(currentTarget.valueAsNumber)}
          />
          <span class="muted">{time}</span>
        </div>
      )}
    </>
  );
}
