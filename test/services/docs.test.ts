/** Runs the manual's examples that need a broker or a database. test/docs runs the others. */
import { it } from 'vitest';
import { follow } from '../docs/follow.ts';
import { PAGES } from '../docs/markdown.ts';
import { type ServiceName, stepsOf } from '../docs/steps.ts';
import type { Service } from './harness/server.ts';
import { CASSANDRA, describeService, KAFKA, MOSQUITTO, OXIGRAPH, RABBITMQ } from './harness/services.ts';

const SERVERS: Record<ServiceName, Service<{ port: number }>> = {
  mqtt: MOSQUITTO,
  oxigraph: OXIGRAPH,
  amqp: RABBITMQ,
  kafka: KAFKA,
  cassandra: CASSANDRA,
};

for (const name of Object.keys(SERVERS) as ServiceName[]) {
  describeService(SERVERS[name], (server) => {
    const pages = PAGES.filter((page) => stepsOf(page).some(({ words }) => words.needs === name));
    it.each(pages)('%s does what it shows', (page) => follow(stepsOf(page), { name, port: server.port }));
  });
}
