/**
 * A plain model of the Java job, around real workers in this process: it batches, holds parcels, takes the least
 * watermark, checkpoints, fails and rescales as the dice say. And the same pipeline in one engine, to compare it with.
 */

import { deduplicated } from '../../adapters/deduplication/source.ts';
import { flowOf, RESULTS } from '../../adapters/flink/dataflow.ts';
import { layoutOf } from '../../adapters/flink/layout.ts';
import { readPart, readResult } from '../../adapters/flink/results/messages.ts';
import { topicsOf } from '../../adapters/flink/topics.ts';
import { Frame, framesIn, Reply, Request } from '../../adapters/flink/worker/frames.ts';
import { Worker } from '../../adapters/flink/worker/worker.ts';
import { Address } from '../../adapters/kafka/address.ts';
import { partitionOf } from '../../adapters/kafka/partition.ts';
import { MessageDecoder } from '../../adapters/message/decoder.ts';
import { queryOptionsOf } from '../../adapters/pipeline/attachment.ts';
import { mappingOf } from '../../adapters/pipeline/sources.ts';
import { loadStatic } from '../../adapters/pipeline/static-data.ts';
import { Engine } from '../../engine/runtime/engine.ts';

const quiet = () => {};
const int = (value) => Buffer.from(new Int32Array([value]).buffer).reverse();
const double = (value) => Buffer.from(new Float64Array([value]).buffer).reverse();
const part = (text) =>
  text === undefined ? int(-1) : Buffer.concat([int(Buffer.byteLength(text)), Buffer.from(text)]);
const json = (value) => Buffer.from(JSON.stringify(value));

/** One task's worker. Each request gives its replies as frames. */
export async function openTask(pipeline, settings, id) {
  const worker = new Worker(pipeline, settings, quiet);
  const ask = async (type, ...body) => {
    const replies = [];
    for await (const reply of framesIn([await worker.answer(new Frame(Buffer.concat([Buffer.of(type), ...body])))]))
      replies.push(reply);
    return replies;
  };
  await ask(Request.Start, json({ version: 1, id }));
  return {
    restore: (keyGroup, state) => ask(Request.Restore, int(keyGroup), state),
    assign: (partitions) => ask(Request.Partitions, json(partitions.map((one) => ({ ...one, topicId: one.topic })))),
    records: (records) =>
      ask(
        Request.Records,
        ...records.flatMap(([handle, offset, text]) => [
          int(handle),
          double(offset),
          double(-1),
          part(),
          part(text),
          part(),
        ]),
      ),
    tick: (now, newest, drained) => ask(Request.Tick, double(now), double(newest), ...drained.map(int)),
    parcels: (parcels) =>
      ask(Request.Parcels, ...parcels.flatMap(({ keyGroup, bytes }) => [int(keyGroup), part(bytes)])),
    watermark: (time) => ask(Request.Watermark, double(time)),
    snapshot: () => ask(Request.Snapshot),
  };
}

/** `topics` has, for each topic, the messages of each partition. */
export class Simulation {
  /** What a checkpoint holds. */
  private live = { offsets: new Map(), states: new Map(), readerStates: new Map(), held: [], messages: [], counts: {} };
  private saved = copyOf(this.live);
  private tasks = [];

  constructor(
    private readonly pipeline,
    private readonly topics,
    private readonly settings = { name: 'test', keyGroups: 5, results: 'kafka://localhost/results' },
  ) {}

  /** From the last checkpoint, which is also what a failure leads to. */
  async start(parallelism, pipeline = this.pipeline) {
    const layout = await layoutOf(pipeline, quiet);
    const flow = flowOf(pipeline, layout, topicsOf(pipeline, layout), this.settings);
    this.live = copyOf(this.saved);
    this.tasks = [];
    for (const step of [...flow.readers, ...flow.stages]) {
      const count = step.single ? 1 : parallelism;
      for (let index = 0; index < count; index++) {
        const owns = (keyGroup) => Math.floor((keyGroup * count) / this.settings.keyGroups) === index;
        const worker = await openTask(pipeline, this.settings, step.id);
        const task = { step, index, owns, worker, said: -Infinity, heard: -Infinity };
        this.tasks.push(task);
        for (const state of this.live.readerStates.get(step.id) ?? []) await worker.restore(-1, state);
        for (const [key, state] of this.live.states) {
          const [id, keyGroup] = JSON.parse(key);
          if (id === step.id && owns(keyGroup)) await worker.restore(keyGroup, state);
        }
        task.partitions = step.topics
          ?.flatMap((topic) => this.topics[topic].map((_, index) => ({ topic, index })))
          .filter((_, i) => i % count === index);
      }
    }
    for (const task of this.readers) await this.deliver(task, await task.worker.assign(task.partitions));
  }

  /** Gives false once nothing is left. `choose(n)` gives a number below n. */
  async read(choose, most) {
    const open = this.readers.flatMap((task) =>
      task.partitions.flatMap(({ topic, index }, handle) => {
        const key = `${task.step.id} ${topic} ${index}`;
        const from = this.live.offsets.get(key) ?? 0;
        const left = this.topics[topic][index].slice(from, from + most);
        return left.length === 0 ? [] : { task, handle, key, from, left };
      }),
    );
    if (open.length === 0) return false;
    const { task, handle, key, from, left } = open[choose(open.length)];
    const batch = left.slice(0, 1 + choose(left.length));
    this.live.offsets.set(key, from + batch.length);
    await this.deliver(task, await task.worker.records(batch.map((text, i) => [handle, from + i, text])));
    return true;
  }

  /** The broker has said of every partition that it is drained. */
  async tick(now, newest) {
    for (const task of this.readers)
      await this.deliver(task, await task.worker.tick(now, newest, [...task.partitions.keys()]));
  }

  async checkpoint() {
    this.live.readerStates = new Map();
    for (const task of this.tasks) await this.deliver(task, await task.worker.snapshot());
    this.saved = copyOf(this.live);
  }

  async end() {
    for (const task of this.readers) await this.deliver(task, await task.worker.watermark(Infinity));
  }

  get results() {
    const results = [];
    let parts = [];
    for (const { value } of this.live.messages.filter(({ writer }) => writer === RESULTS)) {
      const { bytes, count } = readPart(value);
      if (parts.push(bytes) < count) continue;
      results.push(readResult(parts));
      parts = [];
    }
    const { messages, counts } = this.live;
    const only = (key) => results.flatMap((result) => result[key] ?? []);
    return { reports: only('report'), rejects: only('reject'), messages, counts };
  }

  private get readers() {
    return this.tasks.filter(({ partitions }) => partitions !== undefined);
  }

  private async deliver(from, replies) {
    const { live } = this;
    const { id, outputs } = from.step;
    for (const reply of replies) {
      if (reply.type === Reply.Parcel) {
        const [to, keyGroup, due, bytes] = [outputs[reply.int()], reply.int(), reply.double(), reply.rest()];
        const task = this.tasks.find(({ step, owns }) => step.id === to && owns(keyGroup));
        if (due === -Infinity) await this.deliver(task, await task.worker.parcels([{ keyGroup, bytes }]));
        else live.held.push({ to, keyGroup, due, bytes });
      } else if (reply.type === Reply.Message) {
        const [writer, key, id, type, value] = [
          outputs[reply.int()],
          reply.text(),
          reply.text(),
          reply.text(),
          reply.part(),
        ];
        live.messages.push({ writer, key, id, type, value });
      } else if (reply.type === Reply.State) {
        const [keyGroup, state] = [reply.int(), reply.rest()];
        if (keyGroup >= 0) live.states.set(JSON.stringify([id, keyGroup]), state);
        else live.readerStates.set(id, [...(live.readerStates.get(id) ?? []), state]);
      } else if (reply.type === Reply.Counts) {
        for (const [name, more] of Object.entries(JSON.parse(reply.rest())))
          live.counts[name] = (live.counts[name] ?? 0) + more;
      } else if (reply.type === Reply.Watermark) {
        from.said = reply.double();
        for (const task of this.tasks.filter(({ step }) => outputs.includes(step.id))) await this.advance(task);
      }
    }
  }

  private async advance(task) {
    const { id } = task.step;
    const feeding = this.tasks.filter(({ step, partitions }) => step.outputs.includes(id) && partitions?.length !== 0);
    const watermark = Math.min(...feeding.map(({ said }) => said));
    if (watermark <= task.heard) return;
    task.heard = watermark;
    const due = this.live.held.filter(({ to, keyGroup, due }) => to === id && task.owns(keyGroup) && due < watermark);
    this.live.held = this.live.held.filter((parcel) => !due.includes(parcel));
    for (const parcel of due.reverse().sort((a, b) => a.due - b.due)) {
      await this.deliver(task, await task.worker.watermark(parcel.due));
      await this.deliver(task, await task.worker.parcels([parcel]));
    }
    await this.deliver(task, await task.worker.watermark(watermark));
  }
}

function copyOf({ offsets, states, readerStates, held, messages, counts }) {
  return {
    offsets: new Map(offsets),
    states: new Map(states),
    readerStates: new Map(readerStates),
    held: [...held],
    messages: [...messages],
    counts: { ...counts },
  };
}

/** To the end of its input, with a checkpoint or a failure after about every `calm` batches. */
export async function simulate(pipeline, topics, { seed, most = 4, calm = 4 }) {
  let state = (Math.abs(seed) % 2147483646) + 1;
  const choose = (count) => {
    state = (state * 48271) % 2147483647;
    return Math.floor((state / 2147483647) * count);
  };
  const simulation = new Simulation(pipeline, topics);
  await simulation.start(2);
  for (let failures = 0; await simulation.read(choose, most); ) {
    if (choose(calm) > 0) continue;
    if (choose(3) > 0) await simulation.checkpoint();
    if (choose(2) > 0 && failures++ < 2) await simulation.start(1 + choose(3));
  }
  await simulation.end();
  return simulation.results;
}

/** The reference: one engine, whose own sequencer orders the same messages. */
export async function inOneEngine(pipeline, topics) {
  const [reports, rejects] = [[], []];
  const data = { given: await loadStatic(pipeline) };
  const engine = new Engine({ functions: pipeline.functions, data, onReject: (reject) => rejects.push(reject) });
  for (const stream of pipeline.streams) {
    const source = deduplicated(topicSource(stream, topics), stream);
    engine.addStream({ ...stream, mapping: await mappingOf(stream, pipeline), source });
  }
  for (const query of pipeline.queries)
    engine.addQuery(queryOptionsOf(query)).to({ write: (report) => void reports.push(report) });
  await engine.run();
  return { reports, rejects };
}

function topicSource(stream, topics) {
  const address = new Address(stream.from[0]);
  const decoder = new MessageDecoder(stream);
  return {
    live: true,
    describe: async () => decoder.describe(),
    async open(context) {
      const reader = decoder.open(context);
      const [partitions, entries] = [[], []];
      for (const topic of address.topics) {
        for (const [index, texts] of topics[topic].entries()) {
          const partition = partitionOf(address, { topic: { id: topic, name: topic }, index });
          partitions.push(partition);
          for (const [offset, text] of texts.entries()) {
            if (text === undefined && !reader.includesRejects) continue;
            const decoded = await reader.decode({
              bytes: Buffer.from(text ?? ''),
              partition,
              offset,
              fields: { topic },
            });
            for (const reject of decoded.rejects) context.reject(reject);
            entries.push(...decoded.entries);
          }
        }
      }
      let next = 0;
      return { partitions, next: () => entries[next++], fill: async () => false, close: async () => {} };
    },
  };
}
