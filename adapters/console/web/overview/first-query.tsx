/** What the overview shows while nothing is selected: one query's results, and how a program gets them. */
import type { VNode } from 'preact';
import { useCallback } from 'preact/hooks';
import type { QueryEntry } from '../api/entries.ts';
import { subscribe } from '../api/subscribe.ts';
import { Clients } from '../results/clients.tsx';
import { LiveResults, type ReportSource } from '../results/live.tsx';
import { linkTo } from '../shell/route.ts';

/** Stored rows. The query's own page starts with more. */
const HISTORY = 2000;

export function FirstQuery({ entry }: { entry: QueryEntry }): VNode {
  const { name, stored } = entry;
  const source = useCallback<ReportSource>(
    (listener) => subscribe(name, listener, stored ? HISTORY : 0),
    [name, stored],
  );
  return (
    <>
      <section class="card stack" aria-labelledby="first-query">
        <h2 id="first-query">
          <a href={linkTo('results', { name })}>Results of {name}</a>
        </h2>
        <LiveResults source={source} name={name}>
          A report comes when a window closes.
        </LiveResults>
      </section>
      <Clients entry={entry} />
    </>
  );
}
