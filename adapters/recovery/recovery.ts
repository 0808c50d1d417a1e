/**
 * Runs an engine from its last checkpoint, and takes new ones.
 *
 * Invariant: every result before a checkpoint has gone out before it is written. What came after it is made again by
 * the next run, under the same names.
 */
import { UsageError } from '../../engine/errors.ts';
import type { Engine } from '../../engine/runtime/engine.ts';
import { EngineStopped } from '../../engine/runtime/loop/tasks.ts';
import { ChangedQueries } from '../../engine/runtime/snapshot/restoring.ts';
import type { RecoverySettings } from '../pipeline/description.ts';
import type { StoreDestination } from '../pipeline/store-destination.ts';
import type { Store } from '../store/store.ts';
import { type Checkpoint, CheckpointStore, DamagedCheckpoint } from './checkpoint-store.ts';
import { KeptFiles } from './kept-files.ts';

export interface RecoverySetup extends RecoverySettings {
  readonly destination: StoreDestination;
  /** Whether the job holds anything that it could not make again from files. */
  readonly live: boolean;
  readonly warn: (message: string) => void;
}

const INTERVAL = 1000;
/** Where state is large and no interval is given, checkpoints take no more than this share of the time. */
const MOST_SHARE = 0.05;

export class Recovery {
  private files: KeptFiles;
  private last: Checkpoint | undefined = undefined;
  private checkpoints: CheckpointStore | undefined = undefined;
  private engine: Engine = undefined as never;
  private stamp: string | undefined = undefined;
  private cost = 0;

  /** Reads the checkpoint, if there is a store yet. */
  static async begin(setup: RecoverySetup): Promise<Recovery> {
    const recovery = new Recovery(setup);
    const store = await setup.destination.existing();
    if (store !== undefined) recovery.read(store);
    return recovery;
  }

  private constructor(private readonly setup: RecoverySetup) {
    this.files = new KeptFiles(setup.destination.directory, [], setup.warn);
  }

  get continuesLive(): boolean {
    return this.setup.live && this.last !== undefined;
  }

  /** Tells whether the file that these streams and queries write is to be added to. */
  claimFile(path: string, writers: readonly string[]): boolean {
    return this.files.claim(
      path,
      writers.every((name) => this.engine.startsOver(name)),
    );
  }

  writeAdvances(advances: string): void {
    this.checkpoints?.writeAdvances(advances);
  }

  /** A stop leaves a last checkpoint, and the end of all input leaves none. One that cannot be taken ends the run. */
  async run(engine: Engine, signal: AbortSignal, mayDiscard?: (query: string) => boolean): Promise<void> {
    const { destination, checkpoint, reset = false } = this.setup;
    this.engine = engine;
    if (this.last !== undefined) engine.restore({ ...this.last, mayDiscard: (name) => reset || !!mayDiscard?.(name) });
    const failed = new AbortController();
    const fail = (error: unknown): void => (error instanceof EngineStopped ? undefined : failed.abort(error));
    let timer: NodeJS.Timeout | undefined;
    const plan = (): void => {
      const pause = typeof checkpoint === 'number' ? checkpoint : Math.max(INTERVAL, this.cost / MOST_SHARE);
      timer = setTimeout(() => this.take().then(plan, fail), pause).unref();
    };
    // Before the first entry is read, and after all that could refuse the run.
    engine.between(async () => this.begun(await destination.open())).then(plan, fail);
    try {
      await engine.run(AbortSignal.any([signal, failed.signal]));
    } catch (error) {
      if (!failed.signal.aborted) throw error instanceof ChangedQueries ? this.refusal(error) : error;
    } finally {
      clearTimeout(timer);
    }
    failed.signal.throwIfAborted();
    if (engine.ending === 'complete') this.checkpoints?.clear();
    else if (engine.ending === 'stopped') await this.write();
  }

  take(): Promise<void> {
    return this.engine.between(async () => {
      if (this.engine.stamp !== this.stamp) await this.checkpoint();
    });
  }

  private async checkpoint(): Promise<void> {
    await this.engine.flush();
    await this.write();
    this.engine.commit();
  }

  private read(store: Store): void {
    const { destination, live, reset, warn } = this.setup;
    let isDamaged = false;
    try {
      this.last = live || reset !== true ? this.checkpointsIn(store).read() : undefined;
    } catch (error) {
      if (!(error instanceof DamagedCheckpoint) || (live && reset !== true)) throw error;
      isDamaged = true;
      warn(
        `the checkpoint is damaged, so ${live ? 'every window starts empty' : 'the files are read from their start'}`,
      );
    }
    this.files = new KeptFiles(destination.directory, this.last?.files ?? [], warn, live && isDamaged);
    // Starting over costs only time, and gives a whole file.
    if (!live && !this.files.areIntact) this.last = undefined;
  }

  private async begun(store: Store): Promise<void> {
    const { live, warn } = this.setup;
    const { engine } = this;
    const checkpoints = this.checkpointsIn(store);
    if (engine.streams.some(({ name }) => !engine.startsOver(name)) && !live)
      warn('an earlier run of this job did not end, and this one goes on from its checkpoint; --reset starts again');
    // A crash must not find marks of files that this run has emptied, nor lack the place at which a source began.
    if (live) await this.checkpoint();
    else if (engine.streams.every(({ name }) => engine.startsOver(name))) checkpoints.clear();
    this.last = undefined;
  }

  private async write(): Promise<void> {
    const started = performance.now();
    await this.engine.gather(this.checkpoints?.shelf);
    this.checkpoints?.write({ snapshot: this.engine.snapshot(this.checkpoints.shelf), files: this.files.mark() });
    this.stamp = this.engine.stamp;
    this.cost = performance.now() - started;
  }

  private checkpointsIn(store: Store): CheckpointStore {
    const { destination, live } = this.setup;
    this.checkpoints ??= new CheckpointStore(store, destination.directory, live ? 'checkpoint' : 'file-checkpoint');
    return this.checkpoints;
  }

  private refusal({ names }: ChangedQueries): UsageError {
    const list = names.map((name) => `"${name}"`).join(', ');
    return new UsageError(
      `the checkpoint holds unfinished windows of ${list}, which this run has changed, renamed or left out; undo that to go on with them, or give --reset to let them go (stored results stay)`,
      { file: this.setup.destination.directory },
    );
  }
}
