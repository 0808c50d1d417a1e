/** The examples for a stream of the user's choice. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useAnswer } from '../api/use-answer.ts';
import { predicatesOf } from '../editor/vocabulary.ts';
import { examplesFor } from './examples.ts';

const REFRESH_MS = 2000;

export function ExampleList({ streams, onPick }: { streams: readonly string[]; onPick(text: string): void }): VNode {
  const [chosen, choose] = useState('');
  const stream = streams.includes(chosen) ? chosen : streams[0];
  const { value = [] } = useAnswer(stream, (options) => predicatesOf(stream, { ...options, asks: false }), REFRESH_MS);
  return (
    <section class="card stack" aria-label="Examples">
      <div class="row spread">
        <h2>Examples</h2>
        <select
          aria-label="Stream of the examples"
          value={stream}
          onChange={(event) => choose(event.currentTarget.value)}
        >
          {streams.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </div>
      <div class="query-examples">
        {examplesFor(stream, value).map(({ title, dialect, text }) => (
          <button key={title} type="button" onClick={() => onPick(text)}>
            <span>{title}</span>
            <span class="badge">{dialect}</span>
          </button>
        ))}
      </div>
    </section>
  );
}
