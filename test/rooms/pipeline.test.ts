/** queries/rooms on an environment that it has never seen, whose law is exact, so that each answer is plain arithmetic. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { PREFIXES, reading, START } from '../../queries/rooms/building.js';
import { writeRooms } from '../../queries/rooms/generate.js';
import { quadrill } from '../cli/command.ts';

const ROOMS = fileURLToPath(new URL('../../queries/rooms', import.meta.url));

/** A tank's size and valve. Its level rises from n to n + 1 in size − 2 × valve + n minutes. */
const TANKS = { a: [20, 1], b: [20, 4], c: [12, 2], d: [30, 3], 5: [16, 5] };
const tank = (id, size) => `:tank${id} room:instanceOf :tank ; room:id "${id}" ; :size ${size} ; room:sensor
  [ room:id "1" ; sosa:observes :level ], [ room:id "2" ; sosa:observes :valve ; room:layout "uint8" ] .`;
const problem = (name, rest) =>
  `:${name} a room:Problem ; room:name "${name}" ; room:environment :tank ; room:goal :level ; ${rest} .`;
const DATA = `${PREFIXES}
  :tank room:attribute :size ; room:variable :level, :valve .
  :size room:name "size" . :level room:name "level" . :valve room:name "valve" ; room:min 0 ; room:max 50 .
  ${Object.entries(TANKS)
    .map(([id, [size]]) => tank(id, size))
    .join('\n')}
  ${tank('silent', 10)}
  ${problem('filling', 'room:explanatory :level, :valve, :size ; room:gateBatches 3 ; room:gateError 0.1')}
  ${problem('rising', 'room:explanatory :level, :valve, :size ; room:direction 1 ; room:degree 2')}
  ${problem('strict', 'room:explanatory :valve ; room:gateBatches 2 ; room:gateError 0.1')}
  ${problem('mean', 'room:degree 1')}
  ${problem('misspelt', 'room:explanatory :valve, :sise')}
  ${problem('lenient', 'room:explanatory :level, :valve, :size ; room:forgetting .99 ; room:gateError +.5')}
  ${problem('draining', 'room:explanatory :valve ; room:direction -1')}`;

const UNITS = 12;
const minutesOf = ([size, valve], level) => size - 2 * valve + level;

/** The valves report once an hour. Each level goes up by even steps, and ends at 12. */
function* readings() {
  for (const [id, settings] of Object.entries(TANKS)) {
    const levels = Array.from({ length: UNITS }, (_, level) => {
      const length = minutesOf(settings, level);
      return Array.from({ length }, (_, i) => level + i / length);
    }).flat();
    for (let minute = 0; minute < 480; minute++) {
      const time = START + 60 * minute;
      yield reading(time, id, '1', (levels[minute] ?? UNITS).toFixed(6));
      if (minute % 60 === 0) yield reading(time, id, '2', String.fromCharCode(settings[1]));
    }
  }
  const late = START + 60 * 479;
  yield* [
    reading(late, 'a', '2', String.fromCharCode(99)),
    reading(late, 'a', '1', 'NaN'),
    reading(late, 'a', '9', '1'),
  ];
}

const ask = (more) => ({ problemName: 'filling', teId: 'a', target: -1, ...more });
/** Tank a is at 12 with size − 2 × valve = 18, so its next steps take 30, 31 and 32 minutes. */
const CASES = [
  ['one unit for a target of −1', ask({}), 30],
  ['the sum of the unit steps', ask({ target: 15 }), 93],
  ['a numeric teId', ask({ teId: 5 }), 18],
  ['stateOverrid', ask({ stateOverrid: { valve: 3 } }), 26],
  ['stateOverride', ask({ stateOverride: { valve: 3, size: 22 } }), 28],
  ['an override of the goal', ask({ stateOverrid: { level: 2 }, target: 4 }), 41],
  ['−1 after an override of the goal', ask({ stateOverrid: { level: 2.5 } }), 20.5],
  ['a part of a step', ask({ target: 13.5 }), 30 + 30.75 / 2],
  ['a target below the state', ask({ target: 10 }), 29 + 28],
  ['a target that is reached', ask({ target: 12 }), 0],
  ['no overrides', ask({ stateOverrid: {}, stateOverride: null }), 30],
  ['a polynomial', ask({ problemName: 'rising', stateOverrid: { level: 5 } }), 23],
  ['no explanatory variable', ask({ problemName: 'mean' }), (18 + 12 + 8 + 24 + 6) / 5 + 5.5],
  ['overrides for the whole state', ask({ teId: 'silent', stateOverrid: { level: 1, valve: 1 } }), 9],
  ['options in numerals that JSON lacks', ask({ problemName: 'lenient' }), 30],
  ['a problem with a misspelt variable', ask({ problemName: 'misspelt' }), /no value for ".*sise"/],
  ['misspelt overrides', ask({ stateOverrides: { valve: 3 } }), 'must be called stateOverrid'],
  ['no state', ask({ teId: 'silent' }), 'no value for "level"'],
  ['half a state', ask({ teId: 'silent', stateOverrid: { level: 1 } }), 'no value for "valve"'],
  ['an unknown problem', ask({ problemName: 'say "no"' }), 'unknown problem "say "no""'],
  ['a variable as the problem', ask({ problemName: 'level' }), 'unknown problem "level"'],
  ['an unknown instance', ask({ teId: 'z' }), 'unknown instance "z"'],
  ['a sensor as the instance', ask({ teId: 1 }), 'unknown instance "1"'],
  ['an unknown variable', ask({ stateOverrid: { valve: 1, wind: 2 } }), 'unknown variable "wind"'],
  ['a shut gate', ask({ problemName: 'strict' }), /error.*0\.1/],
  ['a model that has learnt nothing', ask({ problemName: 'draining', target: 11 }), 'learnt nothing yet'],
  ['the wrong direction', ask({ problemName: 'rising', target: 3 }), 'about rises, and "level" is already 12'],
  ['a negative prediction', ask({ stateOverrid: { valve: 50 } }), 'no positive time'],
  ['an absurd target', ask({ target: 1e300 }), 'more than 1000 units away'],
  ['a value out of range', ask({ stateOverrid: { valve: 51 } }), '"valve" must be at most 50'],
  ['text as an override', ask({ stateOverrid: { valve: '3' } }), '"valve" must be a finite number'],
  ['null as an override', ask({ stateOverrid: { valve: null } }), '"valve" must be a finite number'],
  ['a list of overrides', ask({ stateOverrid: [3] }), 'must be an object'],
  ['two spellings that differ', ask({ stateOverrid: { valve: 1 }, stateOverride: { valve: 2 } }), 'differ'],
  ['text as the target', ask({ target: '13' }), 'target must be a number'],
  ['a list as the target', ask({ target: [13] }), 'target must be a number'],
  ['no target', ask({ target: null }), 'no target'],
  ['no instance', ask({ teId: undefined }), 'no teId'],
  ['nothing but an id', {}, 'no problemName'],
];
const TWICE = JSON.stringify(ask({ queryId: 'twice' }));
const BROKEN = [
  [900, '{"queryId": 900, "problemName": "fil'],
  [901.5, '{"queryId": 901.5 "teId": 1}'],
  [902, '{"parent": {"queryId": 903}, "queryId": 902,'],
  ['a"b', '{"queryId": "a\\"b"'],
];
const FROM_PYTHON =
  '{"queryId": 904, "problemName": "filling", "teId": "a", "target": 13, "stateOverrid": {"valve": NaN}}';
const ODD = [TWICE, TWICE, ...BROKEN.map(([, text]) => text), FROM_PYTHON, 'nonsense', JSON.stringify(ask({}))];

const folder = mkdtempSync(join(tmpdir(), 'quadrill-'));
const linesOf = (file) => readFileSync(join(folder, file), 'utf8').trim().split('\n');
let responses = [];
const responsesTo = (id) => responses.filter(({ queryId }) => queryId === id).map(({ response }) => response);

async function run(out, more = {}) {
  const { status, stderr } = await quadrill(ROOMS, 'run pipeline.yaml', '', {
    ROOMS_INSTANCES: join(out, 'rooms.ttl'),
    ROOMS_READINGS: join(out, 'readings.jsonl'),
    ROOMS_REQUESTS: join(out, 'requests.jsonl'),
    ROOMS_OUT: out,
    ...more,
  });
  expect(status, stderr).toBe(0);
  return stderr;
}

beforeAll(async () => {
  const requests = CASES.map(([, request], queryId) => JSON.stringify({ queryId, ...request }));
  writeFileSync(join(folder, 'rooms.ttl'), DATA);
  writeFileSync(join(folder, 'readings.jsonl'), Array.from(readings(), (one) => JSON.stringify(one)).join('\n'));
  writeFileSync(join(folder, 'requests.jsonl'), [...requests, ...ODD].join('\n'));
  await run(folder);
  responses = linesOf('responses.jsonl').map((line) => JSON.parse(line));
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

test.each(CASES.map(([name, , expected], id) => [name, id, expected]))('a request with %s', (_, id, expected) => {
  const found = responsesTo(id);
  expect(found).toHaveLength(1);
  if (typeof expected === 'number') expect(Number(found[0]), found[0]).toBeCloseTo(expected, 1);
  else expect(/^error: (.*)/.exec(found[0])?.[1], found[0]).toMatch(expected);
});

test('repeated, broken and nameless requests each get a response, and nothing else does', () => {
  expect(responsesTo('twice')).toEqual(['30', '30']);
  for (const [id] of BROKEN) expect(responsesTo(id)).toEqual([expect.stringContaining('cannot be read')]);
  expect(responsesTo(904)).toEqual(['error: "valve" must be a finite number']);
  expect(responsesTo(null)).toEqual([expect.stringContaining('cannot be read'), 'error: the request has no queryId']);
  expect(responses).toHaveLength(CASES.length + ODD.length);
  expect(Object.keys(responses[0])).toEqual(['queryId', 'response']);
});

test('the learning curve has every transition, though most span intervals, and tests before it trains', () => {
  const curve = linesOf('learning.csv').map((line) => line.split(',').slice(2));
  const of = (name) => curve.filter(([problem]) => problem === name);
  const examples = (name) => of(name).reduce((sum, [, count]) => sum + Number(count), 0);
  expect([examples('filling'), examples('rising'), examples('draining')]).toEqual([5 * UNITS, 5 * (UNITS - 1), 0]);
  // In the first 15 minutes, b takes 12, c takes 8, and tank 5 takes 6 and 7. The weights are still zero.
  expect(of('filling')[0].map((cell, i) => (i === 2 ? Number(cell) : cell))).toEqual(['filling', '4', 33 / 4, 'false']);
  expect(of('filling').at(-1)[3]).toBe('true');
});

test('the made-up rooms get responses and commands', async () => {
  const out = join(folder, 'generated');
  writeRooms(out, { rooms: 2, days: 1 });
  expect(await run(out)).not.toMatch(/warning: \w+\.rq/);
  expect(linesOf('generated/responses.jsonl')).toHaveLength(2);
  // Room 1 is to have 20 °C from 08:15 for nine hours.
  expect(linesOf('generated/commands.jsonl').map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ instanceId: '1', target: 20, until: expect.stringMatching(/^2024-01-01T17:15:00/) }),
  );
});
