import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.StorageType;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.hdfs.server.namenode.ha.HATestUtil;
import org.apache.hadoop.mapreduce.v2.MiniMRYarnCluster;
import org.apache.hadoop.security.UserGroupInformation;

/** Real Hadoop daemons in one process. scripts/minidfs starts it and documents its options. */
public final class MiniCluster {
  static final String NAMESERVICE = "minidfs";

  private MiniCluster() {}

  /** Takes the state directory, then the options of "minidfs start". */
  public static void main(String[] args) {
    try {
      run(Path.of(args[0]), List.of(args).subList(1, args.length));
    } catch (Throwable failure) {
      failure.printStackTrace();
      Runtime.getRuntime().halt(1); // the daemons' threads would keep the process alive
    }
  }

  private static void run(Path dir, List<String> options) throws Exception {
    Configuration conf = new HdfsConfiguration();
    conf.addResource("minidfs.xml");
    if (options.contains("--kerberos")) {
      Kerberos.start(dir, conf);
    }
    for (String option : options) {
      if (option.startsWith("-D")) {
        String[] setting = option.substring(2).split("=", 2);
        conf.set(setting[0], setting[1]);
      }
    }
    UserGroupInformation.setConfiguration(conf);
    MiniDFSCluster dfs = startHdfs(dir, conf, options.contains("--ha"));
    Path siteDir = dir.resolve("hadoop/etc/hadoop");
    SiteFiles.write(conf, siteDir); // parts of YARN read these files, and not conf
    if (options.contains("--yarn")) {
      conf = startYarn(conf, siteDir);
      SiteFiles.write(conf, siteDir);
    }
    Files.writeString(dir.resolve("url"), conf.get("fs.defaultFS") + "\n");
    new Control(dfs, conf).serve(dir.resolve("control"));
  }

  private static MiniDFSCluster startHdfs(Path dir, Configuration conf, boolean ha)
      throws Exception {
    MiniDFSCluster.Builder builder =
        new MiniDFSCluster.Builder(conf, dir.resolve("dfs").toFile())
            .numDataNodes(3)
            .storagesPerDatanode(1);
    if (UserGroupInformation.isSecurityEnabled()) { // only block tokens enforce a storage policy
      builder.storagesPerDatanode(2);
      builder.storageTypes(new StorageType[] {StorageType.DISK, StorageType.SSD});
    }
    if (ha) {
      builder.nnTopology(
          new MiniDFSNNTopology()
              .addNameservice(
                  new MiniDFSNNTopology.NSConf(NAMESERVICE)
                      .addNN(new MiniDFSNNTopology.NNConf("nn1"))
                      .addNN(new MiniDFSNNTopology.NNConf("nn2"))));
    }
    MiniDFSCluster dfs = builder.build();
    if (ha) {
      dfs.transitionToActive(0);
      HATestUtil.setFailoverConfigurations(dfs, conf, NAMESERVICE);
    }
    dfs.waitActive();
    FileSystem fs = FileSystem.get(conf);
    org.apache.hadoop.fs.Path tmp = new org.apache.hadoop.fs.Path("/tmp");
    fs.mkdirs(tmp);
    fs.setPermission(tmp, new FsPermission((short) 01777));
    fs.mkdirs(fs.getHomeDirectory());
    return dfs;
  }

  private static Configuration startYarn(Configuration conf, Path siteDir) {
    String jvm = System.getProperty("minidfs.jvm");
    conf.set("yarn.app.mapreduce.am.admin-command-opts", jvm);
    conf.set("mapreduce.admin.map.child.java.opts", jvm);
    conf.set("mapreduce.admin.reduce.child.java.opts", jvm);
    conf.set("mapreduce.application.classpath", siteDir + "," + System.getProperty("minidfs.jars"));
    MiniMRYarnCluster yarn = new MiniMRYarnCluster("yarn", 2);
    yarn.init(conf);
    yarn.start();
    Configuration client = new Configuration(yarn.getConfig());
    // With this flag a client would hand its own class path to the containers.
    client.setBoolean("yarn.is.minicluster", false);
    client.unset("fs.permissions.umask-mode"); // the mini cluster clears the mask for its own sake
    return client;
  }
}
