/** Follows the steps of a page, and throws at the first that does not do what the page says. */
import { readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { transformSync } from 'esbuild';
import { Desk, type Process } from './desk.ts';
import { isShown } from './shown.ts';
import { SERVICES, type ServiceName, type Step } from './steps.ts';

/** It is there to end a hang. */
const STEP_LIMIT = 90_000;
const TYPE_CHECK = 'tsc --ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node';
const NODE = 'WebSocket' in globalThis ? 'node' : 'node --experimental-websocket --no-warnings';
/** Changes to Quadrill's own source, which the page compiles itself. */
const SOURCE = /^(engine|adapters)\//;

/** With a service, only the commands that need it are run. Without, only those that need none. */
export async function follow(steps: readonly Step[], service?: { name: ServiceName; port: number }): Promise<void> {
  const desk = await Desk.open(service === undefined ? {} : { [SERVICES[service.name]]: service.port });
  try {
    if (steps.some(({ text }) => /(?<![\w/])queries\/\w/.test(text))) desk.checkOut();
    const reader = new Reader(desk, service?.name);
    for (const step of steps) await reader[step.kind](step);
    await reader.finish();
  } finally {
    desk.close();
  }
}

class Reader {
  /** The page's files that no command has reached yet, by path. */
  private readonly unused = new Map<string, Step>();
  private readonly typed: string[] = [];
  private readonly live = new Map<Step, Process>();
  /** Null where that command is not run here. */
  private readonly latest: { ended?: Process | null; live?: Process | null } = {};

  constructor(
    private readonly desk: Desk,
    private readonly service: ServiceName | undefined,
  ) {}

  file(step: Step): void {
    const path = join(this.desk.folder, step.file);
    const isDiff = step.language === 'diff';
    if (this.unused.has(path) && !isDiff) this.fail(this.unused.get(path), 'no command uses this file');
    this.desk.write(step.file, isDiff ? this.patched(path, step) : this.desk.localised(step.text));
    if (!step.isHidden) this.unused.set(path, step);
    if (step.language === 'ts' && !SOURCE.test(step.file)) this.typed.push(path);
  }

  async command(step: Step): Promise<void> {
    const { words } = step;
    const kind = 'live' in words ? 'live' : 'ended';
    this.latest[kind] = 'skip' in words ? undefined : null;
    if ('skip' in words) return;
    this.reach(step.text, new Set());
    if (words.needs !== this.service) return;
    const process = this.desk.start(this.scriptOf(step), kind === 'live');
    this.latest[kind] = process;
    if (kind === 'live') return void this.live.set(step, process);
    await Promise.race([process.ended, sleep(STEP_LIMIT, undefined, { ref: false })]);
    if (process.status === undefined) this.fail(step, 'it does not end', process);
    if ((process.status !== 0) !== 'fails' in words) this.fail(step, `its exit status is ${process.status}`, process);
  }

  async output(step: Step): Promise<void> {
    const process = this.latest['live' in step.words ? 'live' : 'ended'];
    if (process === undefined) this.fail(step, 'no command that is run comes before this output');
    if (process === null) return;
    const [stream, shown] = ['stderr' in step.words ? 'stderr' : 'stdout', this.desk.localised(step.text)] as const;
    if (!(await until(process, () => isShown(process.printed(stream), shown, step))))
      this.fail(step, `this is not what was printed:\n${shown}`, process);
  }

  async finish(): Promise<void> {
    for (const [step, process] of this.live) {
      const hasPrinted = await until(process, () => process.printed('stdout') !== '' || this.service !== undefined);
      if (!hasPrinted || process.status) this.fail(step, 'it failed, or printed nothing', process);
    }
    if (this.service !== undefined) return;
    for (const step of this.unused.values()) this.fail(step, 'no command uses this file');
    if (this.typed.length === 0) return;
    const check = this.desk.start(`${TYPE_CHECK} ${this.typed.map((path) => `"${path}"`).join(' ')}`);
    await check.ended;
    if (check.status !== 0) throw new Error(`the TypeScript does not compile:\n${check.printed('stdout')}`);
  }

  private scriptOf({ language, place, text }: Step): string {
    const code = this.desk.localised(text);
    // bin/quadrill puts a server in the background itself, once it listens.
    if (language === 'sh') return code.replace(/(quadrill (?:serve|demo)\b.*?) &(?= *(#.*)?$)/gm, '$1');
    const name = basename(place).replace(/\W/g, '-');
    if (language === 'ts') this.typed.push(this.desk.write(`${name}.ts`, code));
    return `${NODE} "${this.desk.write(`${name}.mjs`, transformSync(code, { loader: 'ts' }).code)}"`;
  }

  /** Notes the files that a text names, and those that they name in turn. */
  private reach(text: string, seen: Set<string>, folder = this.desk.folder): void {
    if (/\btsc\b/.test(text))
      for (const [path, { file }] of this.unused) if (SOURCE.test(file)) this.unused.delete(path);
    for (const [name] of text.replaceAll('$PWD/', '').matchAll(/\w[\w./-]{0,100}\.\w{1,10}\b/g)) {
      const path = resolve(folder, name);
      if (seen.has(path) || !isFile(path)) continue;
      seen.add(path);
      this.unused.delete(path);
      if (/\.(ya?ml|yarrrml|m?js|ts|ttl)$/.test(path)) this.reach(readFileSync(path, 'utf8'), seen, join(path, '..'));
    }
  }

  private patched(path: string, step: Step): string {
    const side = (other: string) =>
      step.text
        .split(/(?<=\n)/)
        .flatMap((line) => (line.startsWith(other) ? [] : [line.slice(1) || '\n']))
        .join('');
    const parts = readFileSync(path, 'utf8').split(side('+'));
    if (parts.length !== 2) this.fail(step, `it fits ${parts.length - 1} places in ${step.file}`);
    return parts.join(side('-'));
  }

  private fail({ place }: Step, fault: string, process?: Process): never {
    const streams = process === undefined ? [] : (['stdout', 'stderr'] as const);
    const printed = streams.map((stream) => `-- ${stream}:\n${process.printed(stream).slice(0, 3000)}`);
    throw new Error([`${place}: ${fault}`, ...printed, this.desk.logs()].join('\n'));
  }
}

/** Waits for a condition for as long as the process could still bring it about. */
async function until(process: Process, holds: () => boolean): Promise<boolean> {
  const limit = Date.now() + STEP_LIMIT / 2;
  while (!holds() && process.status === undefined && Date.now() < limit) await sleep(25);
  return holds();
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
