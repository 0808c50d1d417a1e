package quadrill.flink.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.apache.flink.connector.kafka.sink.KafkaRecordSerializationSchema;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import quadrill.flink.wire.Message;

class TopicSinkTest {
  private static final KafkaRecordSerializationSchema.KafkaSinkContext THOUSAND_PARTITIONS =
      new KafkaRecordSerializationSchema.KafkaSinkContext() {
        @Override
        public int getParallelInstanceId() {
          return 0;
        }

        @Override
        public int getNumberOfParallelInstances() {
          return 1;
        }

        @Override
        public int[] getPartitionsForTopic(String topic) {
          return IntStream.range(0, 1000).toArray();
        }
      };

  private static ProducerRecord<byte[], byte[]> record(byte[] key) {
    var message =
        new Message(key, "foobar".getBytes(UTF_8), "text/turtle".getBytes(UTF_8), new byte[1]);
    return new TopicSink("t").serialize(message, THOUSAND_PARTITIONS, 5L);
  }

  @Test
  void aMessageWithNoKeyIsPlacedByItsId() {
    // Kafka's murmur2 of "foobar" is -790332482, or 1357151166 without its sign bit.
    assertThat(record(null).partition()).isEqualTo(166);
    assertThat(record(null).key()).isNull();
    assertThat(record(new byte[1]).partition()).isNull();
  }

  @Test
  void hasTheHeadersAndLeavesTheTimestampToTheProducer() {
    assertThat(record(null).headers())
        .map(header -> header.key() + "=" + new String(header.value(), UTF_8))
        .containsExactly("id=foobar", "content-type=text/turtle");
    assertThat(record(null).timestamp()).isNull();
  }
}
