/** Answers one task's requests. The first says which task of the dataflow it is. */
import { QuadrillError } from '../../../engine/errors.ts';
import type { Pipeline } from '../../pipeline/description.ts';
import { flowOf, type JobSettings, mergeId, readerId, repeatsId, sidesId } from '../dataflow.ts';
import { layoutOf } from '../layout.ts';
import { topicsOf } from '../topics.ts';
import { type Frame, PROTOCOL, Replies, Request } from './frames.ts';
import { KeyedTask } from './keyed-task.ts';
import { mergeRole } from './merge.ts';
import { Reader } from './reader.ts';
import { Repeats } from './repeats.ts';
import { sidesRole } from './sides.ts';
import type { Task } from './task.ts';

export class Worker {
  /** Its task's, in the dataflow. */
  id = '';
  private readonly replies = new Replies();
  private task: Task | undefined = undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly settings: JobSettings,
    private readonly warn: (message: string) => void,
  ) {}

  /** Gives the frames of the whole answer. */
  async answer(frame: Frame): Promise<Buffer> {
    const { task } = this;
    if (task === undefined) this.task = await this.start(JSON.parse(frame.rest().toString()));
    else if (frame.type === Request.Restore) task.restore(frame.int(), frame.rest());
    else if (frame.type === Request.Watermark) await task.advance(frame.double());
    else if (frame.type === Request.Snapshot) task.snapshot();
    else await task.take(frame);
    return this.replies.done();
  }

  private async start({ version, id }: { readonly version: number; readonly id: string }): Promise<Task> {
    if (version !== PROTOCOL)
      throw new QuadrillError(`the job speaks protocol ${version}, and this worker ${PROTOCOL}`);
    this.id = id;
    const { pipeline, settings, replies, warn } = this;
    const layout = await layoutOf(pipeline, warn);
    const topics = topicsOf(pipeline, layout);
    const { readers, stages } = flowOf(pipeline, layout, topics, settings);
    replies.outputs = [...readers, ...stages].find((step) => step.id === id)?.outputs ?? [];
    for (const branch of layout.branches) {
      const setup = { pipeline, settings, options: layout.options, branch, replies, warn };
      if (id === mergeId(branch)) return new KeyedTask(mergeRole(topics, setup), setup);
      for (const stream of branch.streams) {
        if (id === readerId(stream)) return new Reader(stream, setup);
        if (id === repeatsId(stream)) return new Repeats(stream, setup);
        if (id === sidesId(stream)) return new KeyedTask(sidesRole(stream, setup), setup);
      }
    }
    throw new QuadrillError(`the pipeline has no task "${id}"`);
  }
}
