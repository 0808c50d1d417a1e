/**
 * Programs that read a stream or a query's results, ready to run.
 *
 * Invariant: a name is only ever inside a string or an IRI, and a token is never written out.
 */
import { BUILT_IN_PREFIXES } from '../../../../engine/terms/vocabulary.ts';
import type { QueryEntry } from '../api/entries.ts';

export type Published = Pick<QueryEntry, 'name' | 'stored' | 'form' | 'variables'>;

const PREFIXES = (['qd', 'field'] as const).map((prefix) => `PREFIX ${prefix}: <${BUILT_IN_PREFIXES[prefix]}>\n`);

/** `base` is the console's address. */
export function socketClient({ name, stored, form }: Published, base: string, needsToken: boolean): string {
  const url = new URL(`streams/${encodeURIComponent(name)}`, base).href.replace('http', 'ws');
  const options = [...(stored ? ['last=1'] : []), ...(needsToken ? ['access_token='] : [])].join('&');
  const address = JSON.stringify(options === '' ? url : `${url}?${options}`);
  const shown =
    form === 'select'
      ? `const { window, results } = JSON.parse(data);
  for (const row of results.bindings)
    console.log(window.end, ...Object.values(row).map((term) => term.value));`
      : 'console.log(data);';
  return `// node --experimental-websocket listen.mjs
const socket = new WebSocket(${address}${needsToken ? ' + process.env.TOKEN' : ''});
socket.onmessage = ({ data }) => {
  ${shown}
};
`;
}

/** The newest stored results of a query. */
export function storeQuery({ name, form, variables = [] }: Published): string {
  const own = (wanted: string): string => (variables.includes(wanted) ? own(`${wanted}_`) : `?${wanted}`);
  const [end, report, row] = ['windowEnd', 'report', 'row'].map(own);
  const isTable = form === 'select';
  const columns = isTable ? variables.map((variable) => `?${variable}`) : ['?s', '?p', '?o'];
  const content = isTable
    ? variables.map((variable) => `OPTIONAL { GRAPH ${row} { [] field:${variable} ?${variable} } }`)
    : [`GRAPH ${form === 'graph' ? report : row} { ?s ?p ?o }`];
  const newest = [
    `${report} qd:query ${JSON.stringify(name)} ; qd:windowEnd ${end} .`,
    ...(form === 'graph' ? [] : [`${row} qd:report ${report} .`]),
  ];
  return `${PREFIXES.join('')}SELECT ${[end, ...columns].join(' ')}
WHERE {
  { SELECT * {
    ${newest.join('\n    ')}
  } ORDER BY DESC(${end}) LIMIT 10 }
  ${content.join('\n  ')}
}
ORDER BY DESC(${end})`;
}

export function comunicaClient(query: string, base: string, needsToken: boolean): string {
  const url = JSON.stringify(new URL('sparql', base).href);
  const signed = `
  fetch: (url, init) =>
    fetch(url, { ...init, headers: [...new Headers(init?.headers), ['authorization', 'Bearer ' + process.env.TOKEN]] }),`;
  return `// npm install @comunica/query-sparql@4 && node ask.mjs
import { QueryEngine } from '@comunica/query-sparql';

const query = \`${query.replace(/[`\\$]/g, '\\$&')}\`;
const rows = await new QueryEngine().queryBindings(query, {
  sources: [{ type: 'sparql', value: ${url} }],${needsToken ? signed : ''}
});
for await (const row of rows) console.log(row.toString());
`;
}
