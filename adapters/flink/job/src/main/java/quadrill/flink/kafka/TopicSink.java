package quadrill.flink.kafka;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import org.apache.flink.api.common.serialization.SerializationSchema;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.lineage.DefaultKafkaDatasetFacet;
import org.apache.flink.connector.kafka.lineage.DefaultKafkaDatasetIdentifier;
import org.apache.flink.connector.kafka.lineage.KafkaDatasetFacet;
import org.apache.flink.connector.kafka.lineage.KafkaDatasetFacetProvider;
import org.apache.flink.connector.kafka.sink.KafkaRecordSerializationSchema;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.TransactionNamingStrategy;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.utils.Utils;
import quadrill.flink.Dataflow;
import quadrill.flink.wire.Message;

/** Writes messages to a topic exactly once, in the form that a single process gives them. */
public final class TopicSink
    implements KafkaRecordSerializationSchema<Message>, KafkaDatasetFacetProvider {
  private static final long serialVersionUID = 1;

  /** The most that a broker allows by default. The connector's own default is refused. */
  private static final Duration TRANSACTION_TIMEOUT = Duration.ofMinutes(15);

  private final String topic;

  TopicSink(String topic) {
    this.topic = topic;
  }

  public static KafkaSink<Message> of(Dataflow.Writer writer) {
    var properties = new Properties();
    properties.put("transaction.timeout.ms", Long.toString(TRANSACTION_TIMEOUT.toMillis()));
    properties.putAll(writer.properties());
    return KafkaSink.<Message>builder()
        .setKafkaProducerConfig(properties)
        .setRecordSerializer(new TopicSink(writer.topic()))
        .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
        .setTransactionalIdPrefix(writer.transactionPrefix())
        // Otherwise each checkpoint leaves an id with the broker, and a new job probes them all.
        .setTransactionNamingStrategy(TransactionNamingStrategy.POOLING)
        .build();
  }

  /** Lets the broker create the topic, before the connector looks for open transactions on it. */
  @Override
  public void open(SerializationSchema.InitializationContext context, KafkaSinkContext sink) {
    sink.getPartitionsForTopic(topic);
  }

  @Override
  public ProducerRecord<byte[], byte[]> serialize(
      Message message, KafkaSinkContext sink, Long eventTime) {
    // The producer itself hashes a key in this way.
    Integer partition = null;
    if (message.key() == null && message.id() != null) {
      partition =
          Utils.toPositive(Utils.murmur2(message.id())) % sink.getPartitionsForTopic(topic).length;
    }
    var record = new ProducerRecord<>(topic, partition, message.key(), message.value());
    if (message.id() != null) record.headers().add("id", message.id());
    if (message.contentType() != null) record.headers().add("content-type", message.contentType());
    return record;
  }

  @Override
  public Optional<KafkaDatasetFacet> getKafkaDatasetFacet() {
    return Optional.of(
        new DefaultKafkaDatasetFacet(DefaultKafkaDatasetIdentifier.ofTopics(List.of(topic))));
  }
}
