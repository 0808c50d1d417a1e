/**
 * Where one page is followed: an empty folder in which `quadrill` is installed, and a shell.
 *
 * Invariant: each loopback port that a page names becomes a free one, or that of a server which the test has started.
 */
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { QUADRILL, ROOT } from '../../scripts/command.js';
import { freePorts, HOST } from '../services/harness/server.ts';
import { SERVICES } from './steps.ts';

const SERVER_PORT = 7480;
const MOST_PORTS = 10;
/** Keeps a script's process group, and so its id, until the desk closes. It ends the group if the test dies first. */
const WATCHDOG = '({ read -r <&3; kill -KILL 0; } &)';

/** Why examples cannot run on this machine, if they cannot. */
export const LACK =
  process.platform === 'win32' || spawnSync('bash', ['-c', 'curl --json "" --version']).status !== 0
    ? 'the examples need bash, and curl 7.82 or later'
    : undefined;

export interface Process {
  /** Undefined while it runs. */
  status: number | string | undefined;
  readonly ended: Promise<unknown>;
  printed(stream: 'stdout' | 'stderr'): string;
}

export class Desk {
  private readonly top = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'quadrill-')));
  private readonly records = join(this.top, 'records');
  private readonly shells: ChildProcess[] = [];
  private environment: NodeJS.ProcessEnv;
  private count = 0;

  static async open(servers: Readonly<Record<number, number>>): Promise<Desk> {
    return new Desk({ ...servers }, await freePorts(MOST_PORTS));
  }

  private constructor(
    private readonly ports: Record<number, number>,
    private readonly spare: number[],
  ) {
    const folder = join(this.top, 'home/work');
    for (const path of [folder, this.records, join(this.top, 'home/node_modules')])
      fs.mkdirSync(path, { recursive: true });
    fs.symlinkSync(join(ROOT, 'node_modules'), join(this.top, 'node_modules'));
    fs.symlinkSync(ROOT, join(this.top, 'home/node_modules/quadrill'));
    fs.writeFileSync(join(this.top, 'home/package.json'), '{ "type": "module" }');
    fs.writeFileSync(join(this.records, '.curlrc'), 'silent\nshow-error\nfail-with-body\n');
    const tools = [join(ROOT, 'test/docs/bin'), dirname(process.execPath), join(ROOT, 'node_modules/.bin')];
    this.environment = {
      PATH: [...tools, process.env.PATH].join(delimiter),
      PWD: folder,
      HOME: join(this.top, 'home'),
      TMPDIR: this.records,
      CURL_HOME: this.records,
      DOCS_CHECKOUT: ROOT,
      DOCS_MAIN: join(ROOT, QUADRILL),
      DOCS_PORT: String(this.portFor(SERVER_PORT)),
      DOCS_RECORDS: this.records,
    };
  }

  /** The shell's working directory. */
  get folder(): string {
    return this.environment.PWD;
  }

  /** The text with this desk's addresses. */
  localised(text: string): string {
    return text
      .replace(/\b(kafka|mqtt|amqp|cassandra):\/\/(\S+@)?localhost(?!:)/g, (url, name) => `${url}:${SERVICES[name]}`)
      .replace(/(?:localhost|127\.0\.0\.1):(\d+)/g, (_, port) => `${HOST}:${this.portFor(Number(port))}`)
      .replace(/(--port |\bport: )([1-9]\d+)/g, (_, key, port) => key + this.portFor(Number(port)))
      .replaceAll('--host 0.0.0.0', `--host ${HOST}`);
  }

  write(name: string, text: string): string {
    const path = join(this.folder, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text);
    return path;
  }

  /** Gives the folder what the use cases need of a checkout. */
  checkOut(): void {
    for (const name of globSync(['queries', 'ontologies', 'package.json'], { cwd: ROOT, ignore: '**/out/**' })) {
      const text = fs.readFileSync(join(ROOT, name), 'utf8');
      this.write(name, name.endsWith('.yaml') ? this.localised(text) : text);
    }
    fs.symlinkSync(join(ROOT, 'dist'), join(this.folder, 'dist'));
  }

  /** Unless it `isLive`, its variables and working directory carry over to the next script. */
  start(script: string, isLive = false): Process {
    const record = join(this.records, String(++this.count));
    const files = ['stdout', 'stderr'].map((stream) => fs.openSync(`${record}.${stream}`, 'w'));
    const start = `${WATCHDOG}; trap 'env -0 >"${record}.env"' EXIT; set -aeo pipefail`;
    const child = spawn('bash', ['-c', `${start}\n${script}`], {
      cwd: this.folder,
      env: this.environment,
      stdio: ['ignore', ...files, 'pipe'],
      detached: true,
    });
    for (const file of files) fs.closeSync(file);
    this.shells.push(child);
    const started: Process = {
      status: undefined,
      printed: (stream) => fs.readFileSync(`${record}.${stream}`, 'utf8'),
      ended: once(child, 'exit').then(([status, signal]) => {
        started.status = status ?? signal;
        if (isLive || status === null) return;
        const pairs = fs.readFileSync(`${record}.env`, 'utf8').matchAll(/([^=\0]+)=([^\0]*)\0/g);
        this.environment = Object.fromEntries(Array.from(pairs, (pair) => pair.slice(1)));
      }),
    };
    return started;
  }

  /** What the servers that still run, or ran last on their ports, have logged. */
  logs(): string {
    return globSync('server-*.log', { cwd: this.records, absolute: true })
      .map((path) => fs.readFileSync(path, 'utf8').slice(-2000))
      .join('');
  }

  close(): void {
    for (const { pid } of this.shells) process.kill(-pid, 'SIGKILL');
    fs.rmSync(this.top, { recursive: true, force: true, maxRetries: 5 });
  }

  private portFor(port: number): number {
    this.ports[port] ??= this.spare.pop();
    return this.ports[port];
  }
}
