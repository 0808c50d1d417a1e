package air;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.PipelineOptions;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaRecordSerializationSchema;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.windowing.ProcessWindowFunction;
import org.apache.flink.streaming.api.windowing.assigners.TumblingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;
import org.apache.flink.util.Collector;

/**
 * queries/air/sensors-hour.rq, written directly in Flink's DataStream API. Its arguments are the
 * broker, the topics to read and write, and the milliseconds between checkpoints.
 *
 * <p>It does less than Quadrill. Its means are sums of doubles and not exact decimals, it counts a
 * repeated reading twice, a message that it cannot read fails the job, it drops late readings in
 * silence, and it writes an hour's rows in no order, with no id, and to one topic only.
 */
public final class SensorsHour {
  private SensorsHour() {}

  @JsonIgnoreProperties(ignoreUnknown = true)
  public static final class Reading {
    @JsonProperty("sensor_id")
    public long sensor;

    public long time;
    public Double temperature;

    @JsonProperty("timestamp")
    void parseTime(String text) {
      time = LocalDateTime.parse(text).toEpochSecond(ZoneOffset.UTC) * 1000;
    }

    boolean counts() {
      return sensor < 10_000 && temperature != null && temperature >= -40 && temperature <= 85;
    }
  }

  public static final class Total {
    public long count;
    public double sum;
  }

  public record Row(String windowStart, String windowEnd, long sensor, long count, double mean) {}

  public static void main(String[] arguments) throws Exception {
    String broker = arguments[0];
    var settings =
        new Configuration()
            .set(PipelineOptions.OBJECT_REUSE, true)
            // A type that would fall to Kryo is an error.
            .set(PipelineOptions.GENERIC_TYPES, false);
    var environment = StreamExecutionEnvironment.getExecutionEnvironment(settings);
    environment.enableCheckpointing(Long.parseLong(arguments[3]));

    var source =
        KafkaSource.<Reading>builder()
            .setBootstrapServers(broker)
            .setTopics(arguments[1])
            .setBounded(OffsetsInitializer.latest())
            .setProperty("isolation.level", "read_committed")
            .setValueOnlyDeserializer(new Json.Reader<>(Reading.class))
            .build();
    var sink =
        KafkaSink.<Row>builder()
            .setBootstrapServers(broker)
            .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
            .setTransactionalIdPrefix(arguments[2])
            .setProperty("transaction.timeout.ms", "900000")
            .setRecordSerializer(
                KafkaRecordSerializationSchema.<Row>builder()
                    .setTopic(arguments[2])
                    .setKeySerializationSchema(
                        (Row row) -> Long.toString(row.sensor()).getBytes(StandardCharsets.UTF_8))
                    .setValueSerializationSchema(new Json.Writer<Row>())
                    .build())
            .build();
    var times =
        WatermarkStrategy.<Reading>forMonotonousTimestamps()
            .withTimestampAssigner((reading, sent) -> reading.time);

    environment
        .fromSource(source, times, "readings")
        .filter(Reading::counts)
        .keyBy(reading -> reading.sensor)
        .window(TumblingEventTimeWindows.of(Duration.ofHours(1)))
        .aggregate(new Sum(), new ToRow())
        .sinkTo(sink);
    environment.execute("sensors-hour");
  }

  private static final class Sum implements AggregateFunction<Reading, Total, Total> {
    @Override
    public Total createAccumulator() {
      return new Total();
    }

    @Override
    public Total add(Reading reading, Total total) {
      total.count++;
      total.sum += reading.temperature;
      return total;
    }

    @Override
    public Total merge(Total total, Total other) {
      total.count += other.count;
      total.sum += other.sum;
      return total;
    }

    @Override
    public Total getResult(Total total) {
      return total;
    }
  }

  private static final class ToRow extends ProcessWindowFunction<Total, Row, Long, TimeWindow> {
    @Override
    public void process(Long sensor, Context context, Iterable<Total> totals, Collector<Row> rows) {
      Total total = totals.iterator().next();
      String start = Instant.ofEpochMilli(context.window().getStart()).toString();
      String end = Instant.ofEpochMilli(context.window().getEnd()).toString();
      rows.collect(new Row(start, end, sensor, total.count, total.sum / total.count));
    }
  }
}
