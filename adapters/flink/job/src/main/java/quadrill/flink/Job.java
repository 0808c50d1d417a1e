package quadrill.flink;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import org.apache.flink.api.common.RuntimeExecutionMode;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.CoreOptions;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.configuration.ExternalizedCheckpointRetention;
import org.apache.flink.configuration.PipelineOptions;
import org.apache.flink.core.execution.CheckpointingMode;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import quadrill.flink.worker.Launch;

/** The jar's entry. `quadrill flink submit` adds the two resources that say what it runs. */
public final class Job {
  private Job() {}

  public static void main(String[] arguments) throws Exception {
    Dataflow dataflow;
    try (InputStream json = resource("quadrill/dataflow.json")) {
      dataflow = Dataflow.read(json);
    }
    var environment = StreamExecutionEnvironment.getExecutionEnvironment(settings(dataflow));
    var launch = new Launch(dataflow.command(), () -> resource("quadrill/payload.zip"));
    new Topology(dataflow, launch).addTo(environment);
    environment.execute(dataflow.name());
  }

  /**
   * What the answers depend on. The restart strategy is left to the cluster: where that sets none,
   * Flink restarts a job with checkpoints for ever, with a growing delay.
   */
  static Configuration settings(Dataflow dataflow) {
    return new Configuration()
        .set(ExecutionOptions.RUNTIME_MODE, RuntimeExecutionMode.STREAMING)
        .set(CoreOptions.DEFAULT_PARALLELISM, dataflow.parallelism())
        .set(PipelineOptions.MAX_PARALLELISM, dataflow.keyGroups())
        .set(PipelineOptions.OBJECT_REUSE, true)
        .set(PipelineOptions.GENERIC_TYPES, false)
        .set(PipelineOptions.AUTO_WATERMARK_INTERVAL, Duration.ZERO)
        .set(
            CheckpointingOptions.CHECKPOINTING_INTERVAL,
            Duration.ofMillis(dataflow.checkpointMillis()))
        .set(CheckpointingOptions.CHECKPOINTING_CONSISTENCY_MODE, CheckpointingMode.EXACTLY_ONCE)
        .set(CheckpointingOptions.ENABLE_UNALIGNED, false)
        .set(CheckpointingOptions.ENABLE_CHECKPOINTS_AFTER_TASKS_FINISH, true)
        .set(
            CheckpointingOptions.EXTERNALIZED_CHECKPOINT_RETENTION,
            ExternalizedCheckpointRetention.RETAIN_ON_CANCELLATION);
  }

  private static InputStream resource(String name) throws IOException {
    InputStream stream = Job.class.getClassLoader().getResourceAsStream(name);
    if (stream == null) {
      throw new IOException("The jar has no " + name + ". Submit it with `quadrill flink submit`.");
    }
    return stream;
  }
}
