package quadrill.flink.worker;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import quadrill.flink.wire.Reply;
import quadrill.flink.wire.Request;

/**
 * A worker's process and its three pipes. Each pipe has a thread, so the task never blocks on one:
 * it only waits for the next reply, and an interrupt ends that.
 */
public final class Worker implements AutoCloseable {
  /** Beyond this many bytes of unhandled replies, the worker blocks on its stdout. */
  private static final int REPLY_BYTES = 8 << 20;

  private static final int REPLY_OVERHEAD = 128;
  private static final long GRACE_MILLIS = 1000;
  private static final Reply END = new Reply(0, ByteBuffer.allocate(0));

  private final String name;
  private final Process process;
  private final Runnable onReply;
  private final WorkerLog log;
  private final BlockingQueue<Request> requests = new LinkedBlockingQueue<>();
  private final BlockingQueue<Reply> replies = new LinkedBlockingQueue<>();
  private final Semaphore room = new Semaphore(REPLY_BYTES);
  private final Thread logger;
  private final Thread writer;
  private final Thread reader;
  private volatile String fault = "ended";

  /** `onReply` is called on another thread, whenever there is something new for {@link #take}. */
  public Worker(String name, Launch launch, Path folder, Runnable onReply) throws IOException {
    this.name = name;
    this.onReply = onReply;
    process = start(launch.commandIn(System.getenv()), folder);
    log = new WorkerLog(name, process.getErrorStream());
    logger = thread("stderr", log);
    writer = thread("stdin", this::write);
    reader = thread("stdout", this::read);
  }

  /** Never blocks. The caller limits how many are unanswered. */
  public void send(Request request) {
    requests.add(request);
  }

  /** How often {@link #take} can be called without waiting. */
  public int ready() {
    return replies.size();
  }

  public Reply take() throws IOException, InterruptedException {
    Reply reply = replies.take();
    if (reply == END) {
      replies.add(END);
      throw fail(fault);
    }
    room.release(weight(reply));
    return reply;
  }

  /** Ends the process, and describes how it ended. */
  public IOException fail(String what) throws InterruptedException {
    close();
    logger.join(GRACE_MILLIS);
    String status = process.isAlive() ? "none" : Integer.toString(process.exitValue());
    String lines = log.lastLines();
    return new IOException(
        "The worker of %s %s (exit status %s)%s"
            .formatted(name, what, status, lines.isEmpty() ? "" : ". Its last lines:\n" + lines));
  }

  /** A worker ends when its stdin closes. One that does not is killed, with all that it started. */
  @Override
  public void close() {
    List<ProcessHandle> descendants =
        process.isAlive() ? process.descendants().toList() : List.of();
    writer.interrupt();
    reader.interrupt();
    awaitExit();
    process.toHandle().destroyForcibly();
    descendants.forEach(ProcessHandle::destroyForcibly);
    awaitExit();
  }

  private void awaitExit() {
    process.onExit().completeOnTimeout(process, GRACE_MILLIS, TimeUnit.MILLISECONDS).join();
  }

  private Process start(List<String> command, Path folder) throws IOException {
    try {
      return new ProcessBuilder(command).directory(folder.toFile()).start();
    } catch (IOException error) {
      throw new IOException(
          ("The worker of %s cannot start \"%s\". Install Node.js 20.19 or later on every task"
                  + " manager, and put it on the PATH or set QUADRILL_NODE to its path.")
              .formatted(name, command.get(0)),
          error);
    }
  }

  private Thread thread(String pipe, Runnable work) {
    var thread = new Thread(work, name + " " + pipe);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private void write() {
    try (var stdin = new DataOutputStream(process.getOutputStream())) {
      while (true) {
        requests.take().writeTo(stdin);
        if (requests.isEmpty()) stdin.flush();
      }
    } catch (IOException | InterruptedException closed) {
      end();
    }
  }

  private void read() {
    try (var stdout =
        new DataInputStream(new BufferedInputStream(process.getInputStream(), 1 << 16))) {
      while (true) {
        Reply reply = Reply.readFrom(stdout);
        room.acquire(weight(reply));
        replies.add(reply);
        onReply.run();
      }
    } catch (ProtocolException error) {
      fault = "broke the protocol: " + error.getMessage();
    } catch (IOException | InterruptedException closed) {
      // The exit status and the last lines say why.
    } catch (RuntimeException | OutOfMemoryError error) {
      fault = "sent a reply that could not be read: " + error;
    } finally {
      end();
    }
  }

  private void end() {
    replies.add(END);
    onReply.run();
  }

  private static int weight(Reply reply) {
    return Math.min(reply.body().capacity(), REPLY_BYTES - REPLY_OVERHEAD) + REPLY_OVERHEAD;
  }
}
