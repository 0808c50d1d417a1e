/** Every public name of the built package, one a line. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CALLS, SERVE } from '../../adapters/library/arguments.ts';
import { DEFAULT_SETTINGS, SERVER_KEYS } from '../../adapters/settings/server.ts';
import { STREAM_SETTINGS } from '../../adapters/settings/stream.ts';
import * as library from '../../dist/adapters/index.js';
import { ROOT } from '../../scripts/command.js';
import { functionOptions, urlOptions } from './option-names.ts';
import { quadrill } from './user.ts';

export async function surface(): Promise<string[]> {
  const schema = JSON.parse(readFileSync(join(ROOT, 'docs/pipeline.schema.json'), 'utf8'));
  const options = [...urlOptions(), ...functionOptions()];
  return [
    ...new Set([...ofLibrary(), ...options, ...(await ofCommand([])), ...keysOf(schema, ''), ...(await ofServer())]),
  ].sort();
}

function ofLibrary(): string[] {
  const options = {
    ...Object.fromEntries(Object.entries(CALLS).map(([call, [, , rules]]) => [call, Object.keys(rules)])),
    serve: [...Object.keys({ ...SERVE, ...DEFAULT_SETTINGS }), ...SERVER_KEYS],
    stream: STREAM_SETTINGS.map(([key]) => key),
  };
  return [
    ...Object.keys(library).map((name) => `export ${name}`),
    ...Object.keys(library.series).map((name) => `export series.${name}`),
    ...Object.entries(options).flatMap(([owner, names]) => names.map((name) => `option ${owner} ${name}`)),
  ];
}

async function ofCommand(words: string[]): Promise<string[]> {
  const help = await quadrill(ROOT, ...words, '--help');
  const command = ['quadrill', ...words].join(' ');
  const flags = Array.from(help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm), ([, ...names]) => names).flat();
  const lines = [
    ...flags.flatMap((flag) => (flag ? `flag ${command} ${flag}` : [])),
    ...Array.from(help.matchAll(/QUADRILL_\w+/g), ([name]) => `variable ${name}`),
  ];
  const listed = /^Commands:\n(?: .*\n)+/m.exec(help)?.[0] ?? '';
  for (const [, name] of listed.matchAll(/^ {2}(?!help)(\w+)/gm)) lines.push(...(await ofCommand([...words, name])));
  return lines;
}

function keysOf(schema, path: string): string[] {
  if (typeof schema !== 'object') return [];
  return [
    ...(schema.enum ?? []).map((word) => `key ${path.slice(1)} = ${word}`),
    ...(schema.anyOf ?? []).flatMap((one) => keysOf(one, path)),
    ...keysOf(schema.additionalProperties, `${path}.*`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, one]) => [
      `key ${`${path}.${key}`.slice(1)}`,
      ...keysOf(one, `${path}.${key}`),
    ]),
  ];
}

async function ofServer(): Promise<string[]> {
  const server = await library.serve({ port: 0, onWarning: () => {} });
  const ask = (path: string, method = 'GET', body?: string, type = 'application/json') =>
    fetch(server.url + path, { method, body, headers: body ? { 'content-type': type } : {} });
  try {
    await ask('/streams/s', 'PUT', '{"from": "http"}');
    await ask('/queries/q', 'PUT', 'SELECT * FROM STREAM <s> [RANGE 1h] { [] field:v ?v }', 'application/sparql-query');
    // Some metrics come with the first watermark.
    await ask('/streams/s', 'POST', '{"time": "2024-01-01T00:00:00Z", "v": 1}');
    while ((await (await ask('/queries/q')).json()).watermark === null);
    const { paths } = await (await ask('/openapi.json')).json();
    const metrics = await (await ask('/metrics')).text();
    const functions = await (await ask('/functions')).json();
    const views = { '/streams/NAME/status': '/streams/s/status', '/queries/NAME': '/queries/q', '/health': '/health' };
    const members: string[] = [];
    for (const [route, path] of Object.entries(views))
      members.push(...Object.keys(await (await ask(path)).json()).map((key) => `member ${route} ${key}`));
    return [
      ...members,
      ...Object.entries(paths).flatMap(([path, item]) => routesOf(path, item)),
      ...Array.from(
        metrics.matchAll(/^(quadrill_\w+)(\{.*\})?/gm),
        ([, name, labels = '']) => `metric ${name}${labels.replace(/="[^"]*"/g, '')}`,
      ),
      ...(functions.functions ?? functions).map(({ name }) => `function ${name}`),
    ];
  } finally {
    await server.close();
  }
}

function routesOf(path: string, { parameters: shared = [], ...operations }): string[] {
  return Object.entries(operations).flatMap(([method, { parameters = [] }]) => {
    const route = `route ${method.toUpperCase()} ${path}`;
    const asked = [...shared, ...parameters].filter((parameter) => parameter.in === 'query');
    return [route, ...asked.map(({ name }) => `${route} ?${name}`)];
  });
}
