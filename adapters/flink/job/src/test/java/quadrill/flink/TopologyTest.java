package quadrill.flink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.streaming.api.graph.StreamNode;
import org.junit.jupiter.api.Test;

class TopologyTest {
  private static final String JSON =
      """
      {"version": 1, "name": "air", "command": ["node"], "parallelism": 2, "keyGroups": 60, "checkpointMillis": 5000,
       "readers": [
         {"id": "read a", "outputs": ["repeats", "write"], "topics": ["a"], "group": null, "start": 1650000000000,
          "properties": {"bootstrap.servers": "127.0.0.1:1", "ssl.key.password": "hunter2"}},
         {"id": "read b", "outputs": ["sides", "merge"], "topics": ["b"], "group": "g", "start": "latest",
          "properties": {"bootstrap.servers": "127.0.0.1:1"}, "stopsAtEnd": true, "skipsLost": true}],
       "stages": [
         {"id": "repeats", "outputs": ["sides"], "single": false},
         {"id": "sides", "outputs": ["merge", "write"], "single": false},
         {"id": "merge", "outputs": ["write"], "single": true}],
       "writers": [
         {"id": "write", "topic": "t", "transactionPrefix": "air",
          "properties": {"bootstrap.servers": "127.0.0.1:1", "ssl.key.password": "hunter2"}}]}
      """;

  private static Dataflow read(String json) throws IOException {
    return Dataflow.read(new ByteArrayInputStream(json.getBytes(UTF_8)));
  }

  private static StreamGraph graph(String json) throws IOException {
    Dataflow dataflow = read(json);
    var environment = new StreamExecutionEnvironment(Job.settings(dataflow));
    new Topology(dataflow, Scripted.LAUNCH).addTo(environment);
    return environment.getStreamGraph();
  }

  @Test
  void hasATaskForEachPartWithEachReaderChainedToItsSource() throws Exception {
    StreamGraph graph = graph(JSON);
    assertThat(graph.getJobGraph().getVertices())
        .map(
            vertex ->
                "%s %d/%d <- %d"
                    .formatted(
                        vertex.getName(),
                        vertex.getParallelism(),
                        vertex.getMaxParallelism(),
                        vertex.getInputs().size()))
        .containsExactlyInAnyOrder(
            "Source: read a from Kafka -> read a 2/60 <- 0",
            "Source: read b from Kafka -> read b 2/60 <- 0",
            "repeats 2/60 <- 1",
            "sides 2/60 <- 2",
            "merge 1/1 <- 2",
            "write: Writer -> write: Committer 1/1 <- 3");
    assertThat(graph.getStreamNodes()).map(StreamNode::getTransformationUID).doesNotContainNull();
    assertThat(graph.getCheckpointConfig().getCheckpointInterval()).isEqualTo(5000);
  }

  @Test
  void showsNoPassword() throws Exception {
    assertThat(read(JSON) + graph(JSON).getStreamingPlanAsJSON()).doesNotContain("hunter2");
  }

  @Test
  void passesIdlenessOnlyToStagesWithOtherReaders() throws Exception {
    Dataflow dataflow = read(JSON);
    assertThat(dataflow.stages())
        .map(new Topology(dataflow, Scripted.LAUNCH)::passesIdleness)
        .containsExactly(true, false, false);
  }

  @Test
  void refusesADataflowThatItCannotRun() {
    assertThatThrownBy(() -> graph(JSON.replace("\"version\": 1", "\"version\": 2")))
        .hasMessageContaining("has version 2");
    assertThatThrownBy(() -> graph(JSON.replace("[\"sides\"]", "[\"side\"]")))
        .hasMessageContaining("no stage or writer \"side\"");
    assertThatThrownBy(() -> graph(JSON.replace("[\"repeats\", ", "[")))
        .hasMessageContaining("nothing before \"repeats\"");
  }
}
