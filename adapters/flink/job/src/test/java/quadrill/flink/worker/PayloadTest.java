package quadrill.flink.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.flink.api.common.JobID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import quadrill.flink.Scripted;

class PayloadTest {
  @TempDir Path parent;

  @Test
  void isUnpackedOnceForAJobAndGoesWithItsLastTask() throws Exception {
    var opened = new AtomicInteger();
    Launch.Archive archive =
        () -> {
          opened.incrementAndGet();
          return Scripted.zip(Map.of("a/b.txt", "text".getBytes(UTF_8), "empty/", new byte[0]));
        };
    var job = new JobID();
    Payload first = Payload.hold(job, archive, parent);
    Payload second = Payload.hold(job, archive, parent);
    assertThat(opened).hasValue(1);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(first.folder())))
        .isEqualTo("rwx------");
    try (Payload other = Payload.hold(new JobID(), archive, parent)) {
      assertThat(other.folder()).isNotEqualTo(first.folder());
    }

    first.close();
    first.close();
    assertThat(second.folder().resolve("a/b.txt")).hasContent("text");
    assertThat(second.folder().resolve("empty")).isEmptyDirectory();
    second.close();
    assertThat(parent).isEmptyDirectory();
  }

  @Test
  void refusesEntriesOutsideItsFolder() {
    for (String name : List.of("../out", "a/../../out", parent.resolve("out").toString())) {
      assertThatThrownBy(
              () ->
                  Payload.hold(new JobID(), () -> Scripted.zip(Map.of(name, new byte[1])), parent))
          .hasMessageContaining(name + " leaves its folder");
      assertThat(parent).isEmptyDirectory();
    }
  }

  @Test
  void isRunByTheNodeThatTheTaskManagerNames() {
    assertThat(Scripted.LAUNCH.commandIn(Map.of("QUADRILL_NODE", "/opt/node")))
        .containsExactly("/opt/node", "engine/worker.cjs");
    assertThat(Scripted.LAUNCH.commandIn(Map.of("QUADRILL_NODE", ""))).startsWith("node");
  }
}
