/**
 * Writes the scripts' code caches. V8 compiles a function when it is first called, so this first runs a small job of each
 * common kind. A cache holds Quadrill's own bytecode, and nothing of a query or its data.
 */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load, scripts } from '../../dist/bundle/load.js';
import { COMMANDS } from './layout.js';
import { replace } from './replace.js';

const FILES = {
  'levels.csv': 'tank,time,level\na,2020-01-01T00:00:00Z,1.5\nb,2020-01-01T00:00:30Z,2\na,2020-01-01T00:03:00Z,4\n',
  'levels.rq': `SELECT ?tank (MAX(?level) AS ?top) FROM STREAM <levels> [RANGE 2m STEP 1m]
    WHERE { ?row field:tank ?tank ; field:level ?level FILTER (?level > 1) } GROUP BY ?tank`,
  'once.rq': 'SELECT * { VALUES ?n { 1 2 } OPTIONAL { ?s ?p ?n } } ORDER BY ?n',
};
const JOBS = [
  'query levels.rq --stream levels.csv --quiet',
  'explain levels.rq',
  'sparql once.rq',
  'init levels.csv --quiet',
  'run pipeline.yaml --quiet',
];

const folder = mkdtempSync(join(tmpdir(), 'quadrill-build-'));
try {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  process.chdir(folder);
  const { execute } = await load('quadrill')[COMMANDS]();
  for (const job of JOBS) {
    if ((await execute(job.split(' '))) !== 0) throw new Error(`the bundle fails to run: quadrill ${job}`);
  }
} finally {
  process.chdir(tmpdir());
  rmSync(folder, { recursive: true, force: true });
}
for (const { script, label, cacheFile } of scripts.values()) {
  replace(cacheFile, Buffer.concat([label, script.createCachedData()]));
}
