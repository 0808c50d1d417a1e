/**
 * Installs servers into a cache folder outside the repository: QUADRILL_SERVICES, or quadrill-services in the user's cache.
 *
 * Invariant: a folder has its final name only when it is complete, so runs that overlap or break off do no harm.
 * Debian's servers are unpacked, not installed, so that no system daemon starts.
 */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const CACHE = resolve(
  process.env.QUADRILL_SERVICES || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'quadrill-services'),
);

/** For processes that live for seconds: no optimising compiler, and no threads for the collector. */
export const QUICK_JVM = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-XX:-UsePerfData'];

/** Resolves to all that the program printed. */
export async function run(program: string, args: string[], options = {}): Promise<string> {
  try {
    const limits = { timeout: 240_000, killSignal: 'SIGKILL' as const, maxBuffer: 2 ** 26 };
    const { stdout, stderr } = await promisify(execFile)(program, args, { ...limits, ...options });
    return stdout + stderr;
  } catch (error) {
    throw new Error(`${error.message}${(error.stdout ?? '').slice(-2000)}`);
  }
}

/** A download may fail for a passing reason. */
async function persistently<T>(download: () => Promise<T>): Promise<T> {
  for (const pause of [1000, 5000]) {
    try {
      return await download();
    } catch (error) {
      if (error.message.includes('ENOENT')) throw error;
      await sleep(pause);
    }
  }
  return download();
}

const installs = new Map<string, Promise<string>>();

function cached(name: string, pins: string[], fill: (folder: string, scratch: string) => Promise<void>) {
  const folder = join(CACHE, `${name}-${createHash('sha256').update(pins.join(' ')).digest('hex').slice(0, 8)}`);
  const install = async (): Promise<string> => {
    if (existsSync(folder)) return folder;
    mkdirSync(CACHE, { recursive: true });
    const scratch = mkdtempSync(`${folder}.partial-`);
    try {
      const began = Date.now();
      await fill(join(scratch, 'files'), scratch);
      if (!existsSync(folder)) renameSync(join(scratch, 'files'), folder);
      process.stderr.write(`Installed ${name} in ${Math.round((Date.now() - began) / 1000)} s: ${folder}\n`);
      return folder;
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  };
  if (!installs.has(folder)) installs.set(folder, install());
  return installs.get(folder);
}

let lastSystemInstall: Promise<unknown> = Promise.resolve();

/** Java, Maven, pip and Chromium, which have no daemon, go on the system if they are missing. That takes root. */
function tool<T>(debianPackage: string, find: () => Promise<T>): Promise<T> {
  return find().catch(() => {
    if (process.getuid?.() !== 0) throw new Error(`install ${debianPackage}, or its like on your system`);
    const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
    const install = ['install', '-qqy', '--no-install-recommends', '-oDPkg::Lock::Timeout=120', debianPackage];
    const installed = lastSystemInstall.then(() =>
      persistently(() => run('apt-get', ['update', '-qq']).then(() => run('apt-get', install, options))),
    );
    lastSystemInstall = installed.catch(() => {});
    return installed.then(find);
  });
}

/** The home of Java 17, the one version that both Kafka 4 and Cassandra 5.0 run on. */
export function javaHome(): Promise<string> {
  return tool('openjdk-17-jre-headless', async () => {
    const debian = existsSync('/usr/lib/jvm') ? readdirSync('/usr/lib/jvm').filter((name) => name.includes('17')) : [];
    const homes = [process.env.JAVA_HOME ?? [], debian.map((name) => join('/usr/lib/jvm', name))].flat();
    for (const java of [...homes.map((home) => join(home, 'bin/java')), 'java']) {
      const settings = await run(java, ['-XshowSettings:properties', '-version']).catch(() => '');
      if (/java\.specification\.version = 17$/m.test(settings)) return /java\.home = (.*)/.exec(settings)[1];
    }
    throw new Error('there is no Java 17');
  });
}

export function chromiumPath(): Promise<string> {
  const find = 'command -v chromium || command -v chromium-browser || command -v google-chrome';
  return tool('chromium', async () => (await run('sh', ['-c', find])).trim());
}

/** The environment in which Maven runs, with Java 17. */
export async function mavenEnvironment(): Promise<NodeJS.ProcessEnv> {
  const env = { ...process.env, JAVA_HOME: await javaHome() };
  env.MAVEN_OPTS = [env.MAVEN_OPTS ?? '', ...QUICK_JVM].join(' ');
  await tool('maven', () => run('mvn', ['--version'], { env }));
  return env;
}

/** Likewise, with a compiler. */
export async function javaBuildEnvironment(): Promise<NodeJS.ProcessEnv> {
  const env = await mavenEnvironment();
  await tool('openjdk-17-jdk-headless', () => run(join(env.JAVA_HOME, 'bin/javac'), ['-version']));
  return env;
}

/** A folder of jars: the artifacts, each `group:name:version`, and all that they need. */
export function fromMaven(name: string, artifacts: string[]): Promise<string> {
  return cached(name, artifacts, async (folder, scratch) => {
    const env = await mavenEnvironment();
    const element = (artifact: string): string =>
      artifact.replace(/(.*):(.*):(.*)/, '<groupId>$1</groupId><artifactId>$2</artifactId><version>$3</version>');
    const dependencies = artifacts.map((artifact) => `<dependency>${element(artifact)}</dependency>`).join('');
    writeFileSync(
      join(scratch, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion>${element(`quadrill:${name}:0`)}
       <dependencies>${dependencies}</dependencies></project>`,
    );
    const args = [
      ...['--batch-mode', '--quiet', '--update-snapshots', '--strict-checksums'],
      // Maven 3.8 does not lock its local repository, so each install has its own.
      `-Dmaven.repo.local=${join(scratch, 'repository')}`,
      'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies',
      ...['-DincludeScope=runtime', `-DoutputDirectory=${folder}`],
    ];
    await persistently(() => run('mvn', args, { cwd: scratch, env }));
  });
}

/** A folder whose bin/ has the wheel's programs. */
export function fromPyPi(name: string, version: string): Promise<string> {
  return cached(name, [version], async (folder) => {
    await tool('python3-pip', () => run('python3', ['-m', 'pip', '--version']));
    const args = ['-m', 'pip', 'install', '--quiet', '--only-binary=:all:', '--target', folder, `${name}==${version}`];
    await persistently(() => run('python3', args));
  });
}

/** A prefix with just these packages, each `name=version`, and none that they depend on. */
export function fromCondaForge(name: string, packages: string[]): Promise<string> {
  return cached(name, packages, async (folder, scratch) => {
    await run('micromamba', ['--version']).catch(() => Promise.reject(new Error('install micromamba')));
    const args = [
      ...['create', '--yes', '--quiet', '--no-deps', '--override-channels', '--channel', 'conda-forge'],
      // Its downloads go with the scratch folder, so nothing may be a link to them.
      ...['--always-copy', '--root-prefix', join(scratch, 'root'), '--prefix', folder],
    ];
    await persistently(() => run('micromamba', [...args, ...packages]));
  });
}

/**
 * A root folder with the packages, and with what they need that the system lacks. Pin with a pattern, `name=2.0.*`:
 * Debian withdraws a revision when it mends it.
 */
export function fromDebian(name: string, packages: string[]): Promise<string> {
  return cached(name, packages, async (folder, scratch) => {
    const [lists, archives] = [join(scratch, 'lists'), join(scratch, 'archives')];
    for (const path of [lists, archives]) mkdirSync(join(path, 'partial'), { recursive: true });
    const apt = ['-qqy', `-oDir::State::Lists=${lists}`, `-oDir::Cache=${scratch}`, '-oDebug::NoLocking=1'];
    const download = ['install', '--download-only', '--reinstall', '--no-install-recommends', ...packages];
    await persistently(() => run('apt-get', [...apt, 'update']).then(() => run('apt-get', [...apt, ...download])));
    for (const file of readdirSync(archives).filter((file) => file.endsWith('.deb'))) {
      await run('dpkg-deb', ['--extract', join(archives, file), folder]);
    }
  });
}

/** What a program in such a root folder needs to find its libraries. */
export function librariesOf(root: string): { LD_LIBRARY_PATH: string } {
  const parents = [join(root, 'usr/lib'), join(root, 'lib')].filter((parent) => existsSync(parent));
  const folders = parents.flatMap((parent) =>
    readdirSync(parent).flatMap((name) => (name.includes('-linux-') ? join(parent, name) : [])),
  );
  return { LD_LIBRARY_PATH: [...folders, ...parents].join(':') };
}
