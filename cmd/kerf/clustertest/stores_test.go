package clustertest

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/hadooptest"
	"kerf/internal/testkit/s3test"
)

// addSettings points HADOOP_CONF_DIR at a copy of the site files that has these keys and values too.
func addSettings(t *testing.T, settings ...string) {
	dir := t.TempDir()
	graphtest.Check(t, os.CopyFS(dir, os.DirFS(os.Getenv("HADOOP_CONF_DIR"))))
	core, err := os.ReadFile(dir + "/core-site.xml")
	graphtest.Check(t, err)
	site := strings.TrimSuffix(strings.TrimSpace(string(core)), "</configuration>")
	for pair := range slices.Chunk(settings, 2) {
		site += fmt.Sprintf("<property><name>%s</name><value>%s</value></property>", pair[0], pair[1])
	}
	graphtest.Check(t, os.WriteFile(dir+"/core-site.xml", []byte(site+"</configuration>"), 0o600))
	t.Setenv("HADOOP_CONF_DIR", dir)
}

func putErasureCoded(t *testing.T, cluster *hadooptest.Cluster, file string) string {
	const policy = "XOR-2-1-1024k"
	dir := cluster.TempDir(t)
	cluster.Do(t, "dfs", "-mkdir", dir)
	cluster.Do(t, "ec", "-enablePolicy", "-policy", policy)
	cluster.Do(t, "ec", "-setPolicy", "-policy", policy, "-path", dir)
	cluster.Do(t, "dfs", "-put", file, dir+"/edges")
	return cluster.URL + dir + "/edges"
}

func TestEveryStoreGivesTheLocalBytes(t *testing.T) {
	cluster, server, local := hadooptest.Shared(t), s3test.Start(t), t.TempDir()
	dir := cluster.TempDir(t)
	addSettings(t, "dfs.ha.namenodes.prod", "a", "dfs.namenode.rpc-address.prod.a", strings.TrimPrefix(cluster.URL, "hdfs://"),
		"fs.viewfs.mounttable.all.link./cloud", server.URL()+"/mounted", "fs.viewfs.mounttable.all.linkFallback", cluster.URL+dir)
	graph := func(location string) string { return putGraph(t, location, 5000, 1) }
	kerf(t, "partition", graph(local+"/edges"), "-k4", "--preset=fast", "-o", local+"/out")
	for input, output := range map[string]string{
		graph("s3a://" + server.Bucket + "/edges"):  server.URL() + "/out",
		graph("hdfs://prod:8020" + dir + "/edges"):  "hdfs://prod:8020" + dir + "/out",
		graph("viewfs://all/viewed"):                "viewfs://all/cloud/out",
		putErasureCoded(t, cluster, local+"/edges"): "viewfs://all/decoded",
	} {
		summary := kerf(t, "partition", input, "-k4", "--preset=fast", "-o", output, "--scratch", output+"-scratch")
		if strings.Contains(summary, "through Hadoop's own client") != strings.HasSuffix(output, "decoded") {
			t.Errorf("%s: the summary is\n%s", input, summary)
		}
		wantSameExport(t, output, local+"/out")
	}
}

// The keys are in the driver's site files alone. Half of the edges are read through Hadoop's client.
func TestYARNReadsAndWritesS3AndShowsNoSecret(t *testing.T) {
	cluster, server, local := hadooptest.Shared(t), s3test.Start(t), t.TempDir()
	s := site{cluster, t, cluster.URL + cluster.TempDir(t), putGraph(t, server.URL()+"/edges", 20_000, 1)}
	inputs := []string{s.graph, putErasureCoded(t, cluster, putGraph(t, local+"/edges", 20_000, 2))}
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "")
	addSettings(t, "fs.s3a.access.key", server.AccessKey, "fs.s3a.secret.key", server.SecretKey)

	p := s.onYARN(append([]string{"partition", "-k16", "--preset=fast", "-o", server.URL() + "/yarn"}, inputs...)...)
	application := p.says(applicationID)
	p.until("a worker started", func() bool { return len(workersOf(application)) > 0 })
	container := fmt.Sprintf("/proc/%d/", workersOf(application)[0])
	shown := map[string]string{}
	for _, file := range []string{container + "cwd/job.xml", container + "environ", container + "cmdline"} {
		data, err := os.ReadFile(file)
		graphtest.Check(t, err)
		shown[file] = string(data)
	}
	if f := p.succeeds(); len(f.WorkerTasks) == 0 || strings.Contains(p.log(), "the driver alone") {
		t.Errorf("tasks ran in %v:\n%s", f.WorkerTasks, p.log())
	}
	shown["the output"] = p.log() + p.stdout.String()
	graphtest.Check(t, filepath.WalkDir(server.Dir+"/yarn", func(name string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(name)
		shown[name] = string(data)
		return err
	}))
	for where, text := range shown {
		if strings.Contains(text, server.SecretKey) {
			t.Errorf("the secret key is in %s", where)
		}
	}
	kerf(t, append([]string{"partition", "-k16", "--preset=fast", "-o", local + "/out"}, inputs...)...)
	wantSameExport(t, server.URL()+"/yarn", local+"/out")
	s.wantNothingLeft(application)
}

func TestOfTwoNightlyRunsOnS3OneIsLockedOut(t *testing.T) {
	bucket := s3test.Start(t).URL()
	putGraph(t, bucket+"/dumps/2026-01-01.txt", 30_000, 1)
	night := func() *process {
		return launch(t, "nightly", bucket+"/dumps", "-k16", "--settle=0s", "-o", bucket+"/root")
	}
	first, second := night(), night()
	<-first.ended
	if first.cmd.ProcessState.ExitCode() != 0 {
		first, second = second, first
	}
	first.exits(0)
	second.exits(75, "another run holds the lock")
	kerf(t, "export", bucket+"/root", "-o", bucket+"/parts.parquet")
	if history := kerf(t, "history", bucket+"/root"); !strings.Contains(history, "published") {
		t.Errorf("the history is\n%s", history)
	}
}

func TestDoctorStartsAContainer(t *testing.T) {
	cluster := hadooptest.Shared(t)
	dir := cluster.URL + cluster.TempDir(t)
	doctor := func(flags ...string) *process {
		return launch(t, append([]string{"doctor", dir, "--engine=yarn", "--memory=64MiB", "--scratch", dir + "/scratch"}, flags...)...)
	}
	self, err := os.Executable()
	graphtest.Check(t, err)
	program, err := os.ReadFile(self)
	graphtest.Check(t, err)
	const machineField, s390 = 18, 22 // in an ELF header
	program[machineField] = s390
	foreign := t.TempDir() + "/kerf"
	graphtest.Check(t, os.WriteFile(foreign, program, 0o700))

	sound, broken := doctor(), doctor("--worker-binary", foreign)
	if report := sound.exits(0); !strings.Contains(report, "and reached the location") {
		t.Errorf("the report is\n%s", report)
	}
	if report := broken.exits(1, "failed: container"); !strings.Contains(report, "program for s390; if the nodes differ, give --worker-binary") {
		t.Errorf("the report is\n%s", report)
	}
}

func TestADataNodeGoesSilent(t *testing.T) {
	s := slowSite(t, "--yarn")
	p := s.partition()
	p.says("coarsen")
	s.Do(t, "freeze-datanode", "1")
	p.exits(0)
	s.Do(t, "thaw-datanode", "1")
	s.wantTheLocalAnswer(p, 2)
}

func TestErasureCodedInputUnderKerberos(t *testing.T) {
	s := slowSite(t, "--yarn", "--kerberos")
	s.graph = putErasureCoded(t, s.Cluster, putGraph(t, t.TempDir()+"/edges", 100_000, 1))
	s.wantTheLocalAnswer(s.partition(), 2, "through Hadoop's own client")
}

func TestAResultInAnEncryptionZone(t *testing.T) {
	slowSite(t) // for its hadoop command
	provider := "jceks://file" + t.TempDir() + "/keys.jceks"
	graphtest.Check(t, exec.Command("hadoop", "key", "create", "zone", "-provider", provider).Run())
	s := slowSite(t, "--yarn", "-Dhadoop.security.key.provider.path="+provider)
	s.Do(t, "dfs", "-mkdir", "/zone")
	s.Do(t, "crypto", "-createZone", "-keyName", "zone", "-path", "/zone")
	s.Do(t, "dfs", "-rm", "-r", "-f", "/zone/.Trash")
	launch(t, "partition", s.graph, "-k4", "-o", "hdfs:///zone").exits(2, "the top of an encryption zone")
	s.onYARN("partition", putGraph(t, "hdfs:///zone/edges", 100_000, 1), "-k4", "-o", "hdfs:///zone/out").succeeds("in an encryption zone")
	kerf(t, "partition", s.graph, "-k4", "-o", s.dir+"/plain")
	wantSameExport(t, "hdfs:///zone/out", s.dir+"/plain")
}
