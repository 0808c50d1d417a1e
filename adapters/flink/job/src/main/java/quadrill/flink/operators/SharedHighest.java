package quadrill.flink.operators;

import java.io.IOException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The newest event time among a reader's subtasks, shared through the job manager. */
final class SharedHighest implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SharedHighest.class);

  private final String name;
  private final GlobalAggregateManager aggregates;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new ExecutorThreadFactory("quadrill-highest"));
  private double highest = Double.NEGATIVE_INFINITY;

  SharedHighest(String name, GlobalAggregateManager aggregates) {
    this.name = name;
    this.aggregates = aggregates;
    thread.scheduleWithFixedDelay(this::exchange, 1, 1, TimeUnit.SECONDS);
  }

  synchronized void offer(double time) {
    if (time > highest) highest = time;
  }

  synchronized double value() {
    return highest;
  }

  void exchange() {
    try {
      offer(aggregates.updateGlobalAggregate(name, value(), new Maximum()));
    } catch (IOException | RuntimeException error) {
      if (!thread.isShutdown())
        LOG.warn("{} could not share its newest event time: {}", name, error.toString());
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private static final class Maximum implements AggregateFunction<Double, Double, Double> {
    private static final long serialVersionUID = 1;

    @Override
    public Double createAccumulator() {
      return Double.NEGATIVE_INFINITY;
    }

    @Override
    public Double add(Double time, Double highest) {
      return Math.max(time, highest);
    }

    @Override
    public Double merge(Double first, Double second) {
      return Math.max(first, second);
    }

    @Override
    public Double getResult(Double highest) {
      return highest;
    }
  }
}
