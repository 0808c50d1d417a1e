/** Flink's distribution, and how a job manager or a task manager of it is started: by its class, with no script between. */
import { readdirSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fromCondaForge, javaHome } from './install.ts';
import { freePorts, HOST, type Server } from './server.ts';

export type Settings = Record<string, string | number | boolean>;

/** Of those that Flink's own configuration opens on Java 17, the ones that need no Hadoop and no Kerberos. */
const OPENED = ['lang', 'net', 'io', 'nio', 'lang.reflect', 'text', 'time', 'util', 'util.concurrent']
  .concat('util.concurrent.atomic', 'util.concurrent.locks')
  .map((name) => `java.${name}`)
  .concat('sun.nio.ch');

const LOGGING = `rootLogger.level = INFO
  rootLogger.appenderRef.out.ref = out
  appender.out.name = out
  appender.out.type = CONSOLE
  appender.out.layout.type = PatternLayout
  appender.out.layout.pattern = %d{HH:mm:ss.SSS} %-5p %c{1} - %m%n`;

/** The folder of its jars. The package `apache-flink` would add only the scripts and Python's API. */
export async function installFlink(): Promise<string> {
  const prefix = await fromCondaForge('flink', ['apache-flink-libraries=2.1.0']);
  const dist = readdirSync(prefix, { recursive: true }).find((path: string) => /flink-dist-[\d.]+\.jar$/.test(path));
  return dirname(join(prefix, dist as string));
}

/** What all processes of a cluster share. A process that has gone is missed at the next heartbeat, within a second. */
export async function clusterSettings(folder: string): Promise<Settings> {
  const [rest, rpc, blob] = await freePorts(3);
  return {
    'rest.address': HOST,
    'rest.bind-address': HOST,
    'rest.port': rest,
    'jobmanager.rpc.address': HOST,
    'jobmanager.bind-host': HOST,
    'jobmanager.rpc.port': rpc,
    'blob.server.port': blob,
    'taskmanager.host': HOST,
    'taskmanager.bind-host': HOST,
    'heartbeat.interval': '500 ms',
    'heartbeat.rpc-failure-threshold': 2,
    // A busy machine must not pass for a dead one.
    'heartbeat.timeout': '30 s',
    'pekko.ask.timeout': '60 s',
    'restart-strategy.type': 'fixed-delay',
    'restart-strategy.fixed-delay.attempts': 20,
    'restart-strategy.fixed-delay.delay': '1 s',
    'web.refresh-interval': '200 ms',
    'metrics.fetcher.update-interval': '200 ms',
    'execution.checkpointing.dir': `file://${join(folder, 'checkpoints')}`,
    'execution.checkpointing.savepoint-dir': `file://${join(folder, 'savepoints')}`,
  };
}

export async function startJobManager(server: Server, settings: Settings, jvm: string[]): Promise<void> {
  const ports = [settings['rest.port'], settings['jobmanager.rpc.port']] as number[];
  const command = await commandOf(server, 'entrypoint.StandaloneSessionClusterEntrypoint', settings, [
    '-Xmx512m',
    ...jvm,
  ]);
  await server.start({ command, ports, ready: (log) => log.includes('Starting the slot manager') });
}

export async function startTaskManager(server: Server, settings: Settings, jvm: string[]): Promise<void> {
  const ports = await freePorts(2);
  // Flink's script would work these out from one total.
  const own = {
    'taskmanager.rpc.port': ports[0],
    'taskmanager.data.port': ports[1],
    'taskmanager.cpu.cores': 1,
    'taskmanager.memory.framework.heap.size': '128m',
    'taskmanager.memory.task.heap.size': '640m',
    'taskmanager.memory.framework.off-heap.size': '128m',
    'taskmanager.memory.task.off-heap.size': '0',
    'taskmanager.memory.network.min': '64m',
    'taskmanager.memory.network.max': '64m',
    'taskmanager.memory.managed.size': '128m',
    'taskmanager.memory.jvm-metaspace.size': '256m',
    'taskmanager.memory.jvm-overhead.min': '192m',
    'taskmanager.memory.jvm-overhead.max': '192m',
  };
  const command = await commandOf(server, 'taskexecutor.TaskManagerRunner', { ...own, ...settings }, [
    '-Xmx768m',
    ...jvm,
  ]);
  const env = { QUADRILL_NODE: process.execPath };
  await server.start({
    command,
    env,
    ports,
    ready: (log) => log.includes('Successful registration at resource manager'),
  });
}

async function commandOf(server: Server, main: string, settings: Settings, jvm: string[]): Promise<string[]> {
  const lib = await installFlink();
  const lines = Object.entries({ ...settings, 'io.tmp.dirs': server.folder, 'web.tmpdir': server.folder });
  server.file('config.yaml', lines.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join('\n'));
  const jars = readdirSync(lib).filter((name) => /^(?:flink-dist|log4j)/.test(name));
  return [
    join(await javaHome(), 'bin/java'),
    ...jvm,
    ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    '-Djava.net.preferIPv4Stack=true',
    `-Djava.io.tmpdir=${server.folder}`,
    `-Dlog4j.configurationFile=${server.file('log4j.properties', LOGGING)}`,
    ...['-cp', jars.map((name) => join(lib, name)).join(delimiter)],
    ...[`org.apache.flink.runtime.${main}`, '--configDir', server.folder],
  ];
}
