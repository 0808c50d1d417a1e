/** Where messages lie on a broker: the queue, exchange and routing keys that a URL names, and their declaration. */
import type { Channel } from 'amqplib';
import type { ServerUrl } from '../message/server-url.ts';
import { choice, type SettingKind } from '../settings/kinds.ts';
import type { Link } from './link.ts';

/** AMQP gives a name, a routing key and a message id one byte for their length. */
export const LONGEST_NAME = 255;
const NOT_FOUND = 404;

const NAME: SettingKind<string> = {
  demand: `a name of 1 to ${LONGEST_NAME} bytes`,
  schema: { type: 'string' },
  read: (value) => (value !== '' && Buffer.byteLength(String(value)) <= LONGEST_NAME ? String(value) : undefined),
};

export interface Route {
  readonly queue: string | undefined;
  readonly queueType: 'classic' | 'quorum' | undefined;
  readonly exchange: string | undefined;
  readonly exchangeType: 'direct' | 'topic' | 'fanout' | undefined;
  readonly routingKeys: readonly string[];
}

export function routeOf(url: ServerUrl): Route {
  const [queue, exchange] = ['queue', 'exchange', 'routingKey'].map((name) => url.option(name, NAME));
  const queueType = url.option('queueType', choice(['classic', 'quorum']));
  const exchangeType = url.option('exchangeType', choice(['direct', 'topic', 'fanout']));
  const routingKeys = url.url.searchParams.getAll('routingKey');
  if (routingKeys.some((key) => NAME.read(key, '') === undefined))
    throw url.fault(`the option "routingKey" must be ${NAME.demand}`);
  for (const name of ['queue', 'exchange'])
    if (url.url.searchParams.getAll(name).length > 1) throw url.fault(`give one "${name}" at most`);
  if (exchange === undefined && (exchangeType !== undefined || routingKeys.length > 0))
    throw url.fault('"routingKey" and "exchangeType" are for an exchange; add exchange=NAME');
  if (queue === undefined && queueType !== undefined) throw url.fault('"queueType" is for a queue; add queue=NAME');
  return { queue, queueType, exchange, exchangeType, routingKeys };
}

/** What is there is taken as it is, unless the URL gives its type. What is missing is declared, as durable. */
export async function declare(link: Link, route: Route, bindingKeys: readonly string[]): Promise<void> {
  const { queue, queueType, exchange, exchangeType } = route;
  if (exchange !== undefined && (exchangeType !== undefined || !(await exists(link, (c) => c.checkExchange(exchange)))))
    await link.use((channel) => channel.assertExchange(exchange, exchangeType ?? 'topic', { durable: true }));
  if (queue === undefined) return;
  if (queueType !== undefined || !(await exists(link, (channel) => channel.checkQueue(queue)))) {
    const options = { durable: true, arguments: queueType && { 'x-queue-type': queueType } };
    await link.use((channel) => channel.assertQueue(queue, options));
  }
  if (exchange === undefined) return;
  for (const key of bindingKeys) await link.use((channel) => channel.bindQueue(queue, exchange, key));
}

async function exists(link: Link, check: (channel: Channel) => Promise<unknown>): Promise<boolean> {
  try {
    await link.use(check);
    return true;
  } catch (error) {
    if ((error as { code?: unknown }).code === NOT_FOUND) return false;
    throw error;
  }
}
