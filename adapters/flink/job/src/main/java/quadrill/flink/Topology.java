package quadrill.flink;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import quadrill.flink.kafka.TopicSink;
import quadrill.flink.kafka.TopicSource;
import quadrill.flink.operators.GroupKeys;
import quadrill.flink.operators.ReaderOperator;
import quadrill.flink.operators.Role;
import quadrill.flink.operators.StageOperator;
import quadrill.flink.wire.Message;
import quadrill.flink.wire.Parcel;
import quadrill.flink.wire.Request;
import quadrill.flink.worker.Launch;

/** Turns a dataflow into Flink's operators. */
final class Topology {
  private final Dataflow dataflow;
  private final Launch launch;
  private final Map<String, DataStream<Parcel>> parcels = new HashMap<>();
  private final Map<String, DataStream<Message>> messages = new HashMap<>();

  Topology(Dataflow dataflow, Launch launch) {
    this.dataflow = dataflow;
    this.launch = launch;
  }

  void addTo(StreamExecutionEnvironment environment) {
    for (Dataflow.Reader reader : dataflow.readers()) {
      Role role = role(reader.id(), reader.outputs());
      String name = reader.id() + " from Kafka";
      connect(
          role,
          environment
              .fromSource(
                  new TopicSource(reader), WatermarkStrategy.noWatermarks(), name, Request.TYPE)
              .uid(name)
              .transform(role.id(), Parcel.TYPE, ReaderOperator.factory(role)));
    }
    for (Dataflow.Stage stage : dataflow.stages()) {
      Role role = role(stage.id(), stage.outputs());
      var keys = new GroupKeys(keyGroupsOf(stage));
      var operator =
          inputOf(stage.id(), parcels)
              .keyBy(keys, Types.INT)
              .transform(
                  role.id(), Parcel.TYPE, StageOperator.factory(role, keys, passesIdleness(stage)));
      connect(role, stage.single() ? operator.forceNonParallel() : operator);
    }
    for (Dataflow.Writer writer : dataflow.writers()) {
      inputOf(writer.id(), messages)
          .sinkTo(TopicSink.of(writer))
          .uid(writer.id())
          .name(writer.id())
          .setParallelism(1)
          .setMaxParallelism(1);
    }
    if (!parcels.isEmpty()) {
      throw new IllegalArgumentException(
          "dataflow.json has stages before their inputs: " + parcels.keySet());
    }
  }

  /**
   * Whether a later stage could move on while this one is idle, because it has other readers too.
   * If not, idleness gains nothing and does harm: the first subtask to wake would move the next
   * stage's watermark past the parcels of those that still seem idle.
   */
  boolean passesIdleness(Dataflow.Stage stage) {
    Set<String> own = readersOf(stage.id());
    return dataflow.stages().stream()
        .filter(next -> stage.outputs().contains(next.id()))
        .anyMatch(next -> !own.containsAll(readersOf(next.id())) || passesIdleness(next));
  }

  private Set<String> readersOf(String id) {
    Set<String> readers = new HashSet<>();
    for (Dataflow.Reader reader : dataflow.readers()) {
      if (reader.outputs().contains(id)) readers.add(reader.id());
    }
    for (Dataflow.Stage stage : dataflow.stages()) {
      if (stage.outputs().contains(id)) readers.addAll(readersOf(stage.id()));
    }
    return readers;
  }

  private int keyGroupsOf(Dataflow.Stage stage) {
    return stage.single() ? 1 : dataflow.keyGroups();
  }

  private Role role(String id, List<String> outputs) {
    return new Role(id, launch, outputs.stream().map(this::target).toList());
  }

  private Role.Target target(String id) {
    for (Dataflow.Stage stage : dataflow.stages()) {
      if (stage.id().equals(id)) return new Role.ToStage(id, keyGroupsOf(stage));
    }
    for (Dataflow.Writer writer : dataflow.writers()) {
      if (writer.id().equals(id)) return new Role.ToWriter(id);
    }
    throw new IllegalArgumentException("dataflow.json has no stage or writer \"" + id + "\"");
  }

  private void connect(Role role, SingleOutputStreamOperator<Parcel> operator) {
    operator.uid(role.id());
    for (Role.Target target : role.outputs()) {
      if (target instanceof Role.ToStage stage) {
        parcels.merge(stage.id(), operator.getSideOutput(stage.tag()), Topology::union);
      } else if (target instanceof Role.ToWriter writer) {
        messages.merge(writer.id(), operator.getSideOutput(writer.tag()), Topology::union);
      }
    }
  }

  @SuppressWarnings("unchecked")
  private static <T> DataStream<T> union(DataStream<T> first, DataStream<T> second) {
    return first.union(second);
  }

  private static <T> DataStream<T> inputOf(String id, Map<String, DataStream<T>> inputs) {
    DataStream<T> input = inputs.remove(id);
    if (input == null) {
      throw new IllegalArgumentException(
          "dataflow.json has nothing before \"" + id + "\" that feeds it");
    }
    return input;
  }
}
