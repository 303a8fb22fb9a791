import java.io.IOException;
import java.io.PrintStream;
import java.lang.reflect.Field;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FsShell;
import org.apache.hadoop.hdfs.DFSTestUtil;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.protocol.LocatedBlock;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.tools.CryptoAdmin;
import org.apache.hadoop.hdfs.tools.DFSAdmin;
import org.apache.hadoop.hdfs.tools.ECAdmin;
import org.apache.hadoop.hdfs.tools.StoragePolicyAdmin;
import org.apache.hadoop.util.Tool;
import org.apache.hadoop.util.ToolRunner;

/**
 * Carries out the commands of scripts/minidfs. X.request holds one argument a line; the output
 * goes to X.output, and then the exit code to X.status.
 */
final class Control {
  private final MiniDFSCluster dfs;
  private final Configuration conf;
  private final List<Integer> dataNodePorts;
  private final Map<Integer, MiniDFSCluster.DataNodeProperties> stopped = new HashMap<>();

  Control(MiniDFSCluster dfs, Configuration conf) {
    this.dfs = dfs;
    this.conf = new Configuration(conf);
    // A connection kept from before a failover would fail the next command.
    this.conf.setInt("ipc.client.connection.maxidletime", 0);
    this.conf.setBoolean("fs.hdfs.impl.disable.cache", true);
    dataNodePorts = dfs.getDataNodes().stream().map(DataNode::getXferPort).toList();
  }

  void serve(Path dir) throws IOException, InterruptedException {
    Files.createDirectories(dir);
    while (true) {
      try (DirectoryStream<Path> requests = Files.newDirectoryStream(dir, "*.request")) {
        for (Path request : requests) {
          answer(request);
        }
      }
      Thread.sleep(50);
    }
  }

  private void answer(Path request) throws IOException {
    List<String> args = Files.readAllLines(request);
    Files.delete(request);
    String stem = request.toString().replaceFirst("request$", "");
    PrintStream out = System.out;
    PrintStream err = System.err;
    int status = 1;
    try (PrintStream output = new PrintStream(stem + "output")) {
      System.setOut(output);
      System.setErr(output);
      try {
        status = run(args.get(0), args.subList(1, args.size()).toArray(String[]::new));
      } catch (Exception failure) {
        failure.printStackTrace();
      }
    } finally {
      System.setOut(out);
      System.setErr(err);
    }
    Files.writeString(Path.of(stem + "status"), status + "\n");
  }

  private int run(String command, String[] args) throws Exception {
    switch (command) {
      case "stop-datanode" -> stopDataNode(dataNodePorts.get(Integer.parseInt(args[0])));
      case "start-datanode" -> startDataNode(dataNodePorts.get(Integer.parseInt(args[0])));
      case "freeze-datanode" -> freeze(dataNode(args[0]));
      case "thaw-datanode" -> thaw(dataNode(args[0]));
      case "failover" -> failOver();
      case "corrupt" -> corrupt(args[0], Integer.parseInt(args[1]));
      default -> {
        return ToolRunner.run(new Configuration(conf), tool(command), args);
      }
    }
    return 0;
  }

  private Tool tool(String name) {
    return switch (name) {
      case "dfs" -> new FsShell();
      case "dfsadmin" -> new DFSAdmin();
      case "storagepolicies" -> new StoragePolicyAdmin(conf);
      case "ec" -> new ECAdmin(conf);
      case "crypto" -> new CryptoAdmin(conf);
      default -> throw new IllegalArgumentException("unknown command " + name);
    };
  }

  /** The NameNode is not told, and goes on offering the node for ten minutes, as after a crash. */
  private void stopDataNode(int port) {
    stopped.put(port, dfs.stopDataNode("127.0.0.1:" + port));
  }

  private void startDataNode(int port) throws IOException {
    dfs.restartDataNode(stopped.remove(port), true);
    dfs.waitActive();
  }

  private DataNode dataNode(String number) {
    int port = dataNodePorts.get(Integer.parseInt(number));
    return dfs.getDataNodes().stream().filter(n -> n.getXferPort() == port).findAny().orElseThrow();
  }

  /** Returns the threads that accept connections and move a node's data. */
  private static List<Thread> transferThreads(DataNode node) throws ReflectiveOperationException {
    Field field = DataNode.class.getDeclaredField("threadGroup");
    field.setAccessible(true);
    ThreadGroup group = (ThreadGroup) field.get(node);
    Thread[] threads = new Thread[group.activeCount() + 64];
    return Arrays.asList(threads).subList(0, group.enumerate(threads));
  }

  /** Leaves the node's sockets open and unanswered. Its heartbeats go on, so nobody is warned. */
  private void freeze(DataNode node) throws Exception {
    Set<Thread> frozen = new HashSet<>();
    while (!frozen.containsAll(transferThreads(node))) {
      for (Thread thread : transferThreads(node)) {
        if (!frozen.contains(thread) && suspendIfWaiting(thread)) {
          frozen.add(thread);
        }
      }
      Thread.sleep(1);
    }
  }

  /** A thread that is at work may hold a lock that the other daemons in this process need. */
  @SuppressWarnings("removal")
  private static boolean suspendIfWaiting(Thread thread) {
    thread.suspend();
    StackTraceElement[] stack = thread.getStackTrace();
    if (stack.length > 0 && List.of("wait", "accept").contains(stack[0].getMethodName())) {
      return true;
    }
    thread.resume();
    return false;
  }

  @SuppressWarnings("removal")
  private void thaw(DataNode node) throws ReflectiveOperationException {
    transferThreads(node).forEach(Thread::resume);
  }

  /** Stops the active NameNode, promotes the other, and brings the first back as the standby. */
  private void failOver() throws IOException {
    int active = dfs.getNameNode(0).isActiveState() ? 0 : 1;
    dfs.shutdownNameNode(active);
    dfs.transitionToActive(1 - active);
    dfs.restartNameNode(active, false);
  }

  /** Overwrites the replicas of a file's first block that a reader would try first. */
  private void corrupt(String path, int replicas) throws IOException {
    LocatedBlock block =
        DFSTestUtil.getAllBlocks(FileSystem.get(conf), new org.apache.hadoop.fs.Path(path)).get(0);
    for (int i = 0; i < replicas; i++) {
      dfs.corruptReplica(dfs.getDataNode(block.getLocations()[i].getIpcPort()), block.getBlock());
    }
  }
}
