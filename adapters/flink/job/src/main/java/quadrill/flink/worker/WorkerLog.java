package quadrill.flink.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies a worker's stderr to Flink's log, and keeps the last lines to explain a failure. */
final class WorkerLog implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(WorkerLog.class);
  private static final int LINES_KEPT = 30;
  private static final int LONGEST_LINE = 4000;

  private final String name;
  private final InputStream stderr;
  private final Deque<String> last = new ArrayDeque<>();

  WorkerLog(String name, InputStream stderr) {
    this.name = name;
    this.stderr = stderr;
  }

  @Override
  public void run() {
    var line = new StringBuilder();
    try (var text = new BufferedReader(new InputStreamReader(stderr, UTF_8))) {
      for (int next; (next = text.read()) != -1; ) {
        if (next == '\n') add(line);
        else if (line.length() < LONGEST_LINE) line.append((char) next);
      }
    } catch (IOException error) {
      LOG.debug("{}: stderr broke off", name, error);
    }
    add(line);
  }

  synchronized String lastLines() {
    return String.join("\n", last);
  }

  private synchronized void add(StringBuilder line) {
    if (line.isEmpty()) return;
    if (last.size() == LINES_KEPT) last.removeFirst();
    last.addLast(line.toString());
    LOG.warn("{}: {}", name, last.getLast());
    line.setLength(0);
  }
}
