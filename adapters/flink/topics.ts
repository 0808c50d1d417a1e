/** The Kafka topics that queries name as their targets. Flink writes those itself, in the form that one process would. */
import { type KafkaTarget, kafkaTarget } from '../kafka/target.ts';
import type { Writer } from '../pipeline/adapter.ts';
import type { Pipeline, Target } from '../pipeline/description.ts';
import { writerOf } from '../pipeline/destinations.ts';
import { nameOf } from '../pipeline/inconsistencies.ts';
import { schemeOf } from '../pipeline/locations.ts';
import type { Layout } from './layout.ts';

export interface Topic extends KafkaTarget {
  /** Its writer's. */
  readonly id: string;
  readonly queries: readonly string[];
}

export function topicsOf({ queries, directory }: Pipeline, { branches }: Layout): Topic[] {
  const declared = branches.flatMap((branch) => branch.queries.map((query) => query.declared));
  const places = new Map<string, { target: Target; writers: Writer[] }>();
  for (const description of queries) {
    const query = declared.find(({ name }) => name === nameOf(description)) as (typeof declared)[number];
    const writer = writerOf(query, description);
    const { to = [] } = description;
    for (const target of to.filter(({ location }) => schemeOf(location) === 'kafka')) {
      const place = places.get(target.location) ?? { target, writers: [] };
      places.set(target.location, place);
      if (!place.writers.includes(writer)) place.writers.push(writer);
    }
  }
  const counts = new Map<string, number>();
  return Array.from(places.values(), ({ target, writers }) => {
    const topic = kafkaTarget(target, directory, writers);
    const [name] = topic.address.topics;
    // One topic may be written in several ways, or lie on several clusters.
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return {
      ...topic,
      id: `write to ${name}${count > 1 ? ` (${count})` : ''}`,
      queries: writers.map(({ name }) => name),
    };
  });
}
