/** A stream of made-up readings, so that a server with no stream of its own has something to ask about. */
import type { VNode } from 'preact';
import type { StreamEntry } from '../api/entries.ts';
import { isPassing, request } from '../api/request.ts';
import { Failure } from '../shell/states.tsx';
import { useWatched, Watched } from '../shell/watched.ts';
import { useAction } from './use-action.ts';

export const SAMPLE = 'sample-readings';

const PATH = `streams/${SAMPLE}`;
const SENSORS = ['attic', 'cellar', 'kitchen'];
const PAST_SECONDS = 180;

/** Whether this tab pushes, or why it has stopped. It goes on while other pages show the results. */
const pushing = new Watched<boolean | Error>(false);
let timer: number | undefined;
pushing.watch((state) => {
  clearInterval(timer);
  if (state !== true) return;
  const push = (): Promise<unknown> =>
    request(PATH, { json: readingsAt(Date.now()) }).catch((error) => isPassing(error) || pushing.set(error));
  timer = setInterval(push, 1000);
});

interface SampleProps {
  /** Undefined until it has been declared. */
  readonly stream: StreamEntry | undefined;
  onDeclared(): void;
}

export function Sample({ stream, onDeclared }: SampleProps): VNode {
  const state = useWatched(pushing);
  const action = useAction();
  const declare = async (): Promise<void> => {
    await request(PATH, { method: 'PUT', json: { from: 'http', format: 'json', to: 'store', retention: '1d' } });
    const now = Date.now();
    const past = Array.from({ length: PAST_SECONDS }, (_, i) => readingsAt(now - 1000 * (PAST_SECONDS - i)));
    await request(PATH, { json: past.flat() });
    pushing.set(true);
    onDeclared();
  };
  const error = action.failure ?? (state instanceof Error && state);
  return (
    <section class="card stack" aria-label="Sample stream">
      <h2>{stream === undefined ? 'This server has no stream yet' : 'Sample stream'}</h2>
      {stream === undefined ? (
        <>
          <p class="muted">
            A continuous query reads a stream. Start with made-up temperatures of three rooms, which this page pushes to{' '}
            <code>{SAMPLE}</code>.
          </p>
          <div class="row">
            <button type="button" class="primary" aria-busy={action.isBusy} onClick={() => action.run(declare)}>
              Create a sample stream
            </button>
          </div>
          <p class="muted">Or declare your own:</p>
          <pre class="query-command">{`curl -X PUT \\\n  ${new URL('streams/readings', location.href)} \\\n  --json '{"from": "http", "to": "store"}'`}</pre>
        </>
      ) : (
        <label class="query-switch">
          <input type="checkbox" checked={state === true} onChange={() => pushing.set(state !== true)} />
          Push made-up readings from this tab
        </label>
      )}
      {error && <Failure error={error} />}
    </section>
  );
}

function readingsAt(time: number): object[] {
  return SENSORS.map((sensor, i) => {
    const temperature = 22 - 3 * i + 2 * Math.sin(time / 25_000 + 2 * i) + Math.random() - 0.5;
    return { time: new Date(time).toISOString(), sensor, temperature: Math.round(100 * temperature) / 100 };
  });
}
