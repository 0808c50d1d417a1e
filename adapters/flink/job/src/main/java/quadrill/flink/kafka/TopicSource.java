package quadrill.flink.kafka;

import java.util.HashSet;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.connector.base.source.reader.RecordsWithSplitIds;
import org.apache.flink.connector.base.source.reader.synchronization.FutureCompletingBlockingQueue;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumState;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumStateSerializer;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumerator;
import org.apache.flink.connector.kafka.source.enumerator.initializer.NoStoppingOffsetsInitializer;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.connector.kafka.source.enumerator.subscriber.KafkaSubscriber;
import org.apache.flink.connector.kafka.source.metrics.KafkaSourceReaderMetrics;
import org.apache.flink.connector.kafka.source.reader.KafkaSourceReader;
import org.apache.flink.connector.kafka.source.reader.fetcher.KafkaSourceFetcherManager;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplitSerializer;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import quadrill.flink.Dataflow;
import quadrill.flink.wire.Request;

/**
 * The Kafka connector's enumerator and reader, put together so that they yield a worker's requests.
 * Its KafkaSource yields only records, and says neither which partitions a subtask has nor which of
 * them are drained.
 */
public final class TopicSource
    implements Source<Request, KafkaPartitionSplit, KafkaSourceEnumState> {
  private static final long serialVersionUID = 1;

  private final Dataflow.Reader reader;

  public TopicSource(Dataflow.Reader reader) {
    this.reader = reader;
  }

  @Override
  public Boundedness getBoundedness() {
    return reader.stopsAtEnd() ? Boundedness.BOUNDED : Boundedness.CONTINUOUS_UNBOUNDED;
  }

  @Override
  public SourceReader<Request, KafkaPartitionSplit> createReader(SourceReaderContext context) {
    Properties properties = properties();
    var partitions = new Partitions();
    var records = new Records(partitions);
    var metrics = new KafkaSourceReaderMetrics(context.metricGroup());
    var queue =
        new FutureCompletingBlockingQueue<RecordsWithSplitIds<ConsumerRecord<byte[], byte[]>>>();
    var fetchers =
        new KafkaSourceFetcherManager(
            queue, () -> new Fetcher(properties, context, metrics, partitions), finished -> {});
    var settings = new Configuration();
    settings.setString("commit.offsets.on.checkpoint", Boolean.toString(reader.group() != null));
    var kafka = new KafkaSourceReader<>(queue, fetchers, records, settings, context, metrics);
    var brokers = new Brokers(reader.properties());
    return new TopicReader(
        context, kafka, records, partitions, brokers, reader.topics(), reader.stopsAtEnd());
  }

  @Override
  public SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> createEnumerator(
      SplitEnumeratorContext<KafkaPartitionSplit> context) {
    return restoreEnumerator(context, new KafkaSourceEnumState(List.of(), List.of(), false));
  }

  @Override
  public SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> restoreEnumerator(
      SplitEnumeratorContext<KafkaPartitionSplit> context, KafkaSourceEnumState state) {
    var start = new Offsets(reader.properties(), reader.start(), reader.group() != null);
    OffsetsInitializer stop =
        reader.stopsAtEnd()
            ? new Offsets(reader.properties(), Offsets.LATEST, false)
            : new NoStoppingOffsetsInitializer();
    var topics = KafkaSubscriber.getTopicListSubscriber(reader.topics());
    return new Assigner(
        context,
        new KafkaSourceEnumerator(
            topics, start, stop, properties(), context, getBoundedness(), ofTopics(state)));
  }

  /** Forgets the topics that are gone from the URL. Readers wait for those that are new in it. */
  KafkaSourceEnumState ofTopics(KafkaSourceEnumState state) {
    var splits = new HashSet<>(state.splits());
    splits.removeIf(one -> !reader.topics().contains(one.split().getTopic()));
    List<String> known = splits.stream().map(one -> one.split().getTopic()).toList();
    boolean whole = state.initialDiscoveryFinished() && known.containsAll(reader.topics());
    return new KafkaSourceEnumState(splits, whole);
  }

  @Override
  public SimpleVersionedSerializer<KafkaPartitionSplit> getSplitSerializer() {
    return new KafkaPartitionSplitSerializer();
  }

  @Override
  public SimpleVersionedSerializer<KafkaSourceEnumState> getEnumeratorCheckpointSerializer() {
    return new KafkaSourceEnumStateSerializer();
  }

  Properties properties() {
    var properties = new Properties();
    properties.put("client.id.prefix", "quadrill-" + UUID.randomUUID());
    properties.put("max.poll.records", "5000");
    properties.putAll(reader.properties());
    if (reader.group() != null) properties.put("group.id", reader.group());
    properties.put("key.deserializer", ByteArrayDeserializer.class.getName());
    properties.put("value.deserializer", ByteArrayDeserializer.class.getName());
    properties.put("isolation.level", "read_committed");
    properties.put("enable.auto.commit", "false");
    properties.put("allow.auto.create.topics", "false");
    properties.put("auto.offset.reset", reader.skipsLost() ? "earliest" : "none");
    properties.put("partition.discovery.interval.ms", reader.stopsAtEnd() ? "-1" : "5000");
    return properties;
  }
}
