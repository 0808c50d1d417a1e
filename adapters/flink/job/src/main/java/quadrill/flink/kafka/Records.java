package quadrill.flink.kafka;

import java.io.IOException;
import org.apache.flink.api.connector.source.SourceOutput;
import org.apache.flink.connector.base.source.reader.RecordEmitter;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplitState;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import quadrill.flink.wire.Bytes;
import quadrill.flink.wire.Request;

/** Writes Kafka's records straight into the body of a RECORDS request, with no object for each. */
final class Records
    implements RecordEmitter<ConsumerRecord<byte[], byte[]>, Request, KafkaPartitionSplitState> {
  private static final int FULL_BYTES = 32 << 10;

  private final Partitions partitions;
  private final DataOutputSerializer body = new DataOutputSerializer(2 * FULL_BYTES);
  private KafkaPartitionSplitState lastSplit;
  private Partitions.Progress progress;

  Records(Partitions partitions) {
    this.partitions = partitions;
  }

  @Override
  public void emitRecord(
      ConsumerRecord<byte[], byte[]> record,
      SourceOutput<Request> output,
      KafkaPartitionSplitState split)
      throws IOException {
    if (split != lastSplit) {
      lastSplit = split;
      progress = partitions.find(split.getTopicPartition());
    }
    Header contentType = record.headers().lastHeader("content-type");
    body.writeInt(progress.handle);
    body.writeDouble(record.offset());
    body.writeDouble(record.timestamp());
    Bytes.write(record.key(), body);
    Bytes.write(record.value(), body);
    Bytes.write(contentType == null ? null : contentType.value(), body);
    split.setCurrentOffset(record.offset() + 1);
    progress.passTo(record.offset() + 1);
  }

  boolean full() {
    return body.length() >= FULL_BYTES;
  }

  /** Must be called before the task can take a checkpoint, which counts these records as read. */
  void flushTo(SourceOutput<Request> output) {
    if (body.length() == 0) return;
    var request = new Request(Request.RECORDS, body.getCopyOfBuffer());
    body.clear();
    output.collect(request);
  }
}
