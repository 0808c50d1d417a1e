/**
 * The Java job, which Maven builds at first use into the user's cache.
 *
 * Invariant: a jar there is named by the hash of its sources, and has that name only when it is complete.
 */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { QuadrillError } from '../../../engine/errors.ts';
import { systemReason } from '../../file/input.ts';
import { filesIn } from './files-in.ts';

const SOURCES = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../job/' : '../../../../adapters/flink/job/', import.meta.url),
);
const NO_JDK = /JAVA_HOME|No compiler is provided|release version \d+ not supported|invalid (?:target|source) release/;
const NEEDS = 'the job for Flink is built at first use, with Maven and a JDK of Java 17 or later';
/** What `cmd` gives for a program that it does not find. */
const NOT_FOUND = /is not recognized as/;

export function javaJob(say: (message: string) => void): Buffer {
  const sources = [
    ['pom.xml', readFileSync(join(SOURCES, 'pom.xml'))] as const,
    ...filesIn(join(SOURCES, 'src/main')).map(([name, bytes]) => [`src/main/${name}`, bytes] as const),
  ];
  const hash = createHash('sha256');
  for (const [name, bytes] of sources) hash.update(`${name} ${bytes.length}\n`).update(bytes);
  const jar = join(cacheFolder(), `flink-${hash.digest('hex').slice(0, 16)}.jar`);
  if (existsSync(jar)) return readFileSync(jar);

  // The package's own folder may be read-only, or shared by two commands.
  const scratch = scratchBeside(jar);
  try {
    for (const [name, bytes] of sources) {
      mkdirSync(dirname(join(scratch, name)), { recursive: true });
      writeFileSync(join(scratch, name), bytes);
    }
    say(`Building the Java job with Maven, this once, into ${jar}`);
    runMaven(scratch);
    renameSync(join(scratch, 'target/quadrill-flink.jar'), jar);
    return readFileSync(jar);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return join(XDG_CACHE_HOME || LOCALAPPDATA || usual, 'quadrill');
}

function scratchBeside(jar: string): string {
  try {
    mkdirSync(dirname(jar), { recursive: true });
    return mkdtempSync(`${jar}.partial-`);
  } catch (cause) {
    const reason = `cannot keep the Java job here: ${systemReason(cause)}; set XDG_CACHE_HOME to another folder`;
    throw new QuadrillError(reason, { file: dirname(jar) }, { cause });
  }
}

function runMaven(cwd: string): void {
  const words = ['--batch-mode', '--quiet', '-Dmaven.test.skip=true', 'package'];
  // On Windows it is a batch file, which only a shell can start.
  const shell = process.platform === 'win32';
  const { status, error, stdout, stderr } = spawnSync('mvn', words, {
    cwd,
    shell,
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  if (status === 0) return;
  const output = `${stdout ?? ''}${stderr ?? ''}`;
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT' || NOT_FOUND.test(output))
    throw new QuadrillError(`${NEEDS}, and there is no mvn on the PATH; install Maven`);
  if (NO_JDK.test(output))
    throw new QuadrillError(`${NEEDS}, and Maven finds no such JDK; install one, or set JAVA_HOME to it`);
  const [first = error?.message ?? 'it was stopped'] = /Failed to .*/.exec(output) ?? /\w.*/.exec(output) ?? [];
  throw new QuadrillError(`Maven could not build the job for Flink: ${first.slice(0, 1000)}`);
}
