/** The latest report as bars, in order. */
import type { VNode } from 'preact';
import { Empty } from '../shell/states.tsx';
import type { ViewProps } from './chart.tsx';
import { MOST_PANELS } from './points.ts';
import { rankingsOf } from './standing.ts';
import { briefNumber, counted } from './wording.ts';

const MOST_BARS = 25;

export function Ranking({ reports, layout }: ViewProps): VNode {
  const lists = [...rankingsOf(reports, layout)];
  const shown = lists.slice(0, MOST_PANELS);
  const values = shown.flatMap(([, list]) => list.slice(0, MOST_BARS).map(({ value }) => value));
  if (values.length === 0) return <Empty title="Nothing to rank">No row of this report has a number here.</Empty>;
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const share = (length: number): string => `${50 * (length / (most / 2 - least / 2 || 1))}%`;
  return (
    <div class="halves rankings">
      {shown.map(([title, list], i) => (
        <section key={title} class="ranking">
          <h3>
            {title} {title !== layout.values[0] && <span class="muted">by {layout.values[0]}</span>}
          </h3>
          <ol class={`tint tint-${i % 10}`} aria-label={title}>
            {list.slice(0, MOST_BARS).map(({ rank, label, value }) => (
              <li key={rank}>
                <span class="muted number">{rank}</span>
                <span title={label}>{label}</span>
                <span class="ranking-track">
                  <i style={{ marginLeft: share(Math.min(0, value) - least), width: share(Math.abs(value)) }} />
                </span>
                <b class="number">{briefNumber(value)}</b>
              </li>
            ))}
          </ol>
          {list.length > MOST_BARS && (
            <p class="muted">
              The first {MOST_BARS} of {counted(list.length, 'row')}. Find others with the filter.
            </p>
          )}
        </section>
      ))}
      {lists.length > MOST_PANELS && (
        <p class="muted">
          The first {MOST_PANELS} of {counted(lists.length, 'list')}.
        </p>
      )}
    </div>
  );
}
