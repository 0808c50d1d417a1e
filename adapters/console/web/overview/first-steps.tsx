/** What a server with no query shows: how to get from nothing to a first answer. */
import type { VNode } from 'preact';
import { token } from '../api/token.ts';
import { linkTo } from '../shell/route.ts';
import { useWatched } from '../shell/watched.ts';

const QUERY = `SELECT ?sensor (AVG(?t) AS ?mean)
FROM STREAM <readings> [RANGE 10s STEP 1s]
WHERE { [] field:sensor ?sensor ; field:temperature ?t }
GROUP BY ?sensor
`;

export function FirstSteps(): VNode {
  const stream = new URL('streams/readings', location.href).href;
  const curl = useWatched(token) === '' ? 'curl' : 'curl -H "Authorization: Bearer $TOKEN"';
  return (
    <section class="card stack first-steps" aria-labelledby="first-steps">
      <h2 id="first-steps">From here to a first answer</h2>
      <ol>
        <li>
          <h3>Declare a stream</h3>
          <p class="muted">This one takes records over HTTP, and times them as they arrive.</p>
          <pre>{`${curl} -X PUT ${stream} \\\n  --json '{"from": "http", "time": "arrival", "to": "store"}'`}</pre>
        </li>
        <li>
          <h3>Register a query</h3>
          <p class="muted">
            Each field of a record is a triple. <a href={linkTo('query', { text: QUERY })}>Open this in the editor</a>.
          </p>
          <pre>{QUERY}</pre>
        </li>
        <li>
          <h3>Push records</h3>
          <p class="muted">The query answers as its windows close.</p>
          <pre>{`${curl} ${stream} \\\n  --json '{"sensor": "a", "temperature": 21.5}'`}</pre>
        </li>
      </ol>
      <p class="muted">
        For a file of your own, run <code>quadrill init FILE</code>, and then <code>quadrill serve live.yaml</code>.
        With no data at hand, <a href={linkTo('query')}>start with a sample stream</a>, or run{' '}
        <code>quadrill demo --port 0</code>.
      </p>
    </section>
  );
}
