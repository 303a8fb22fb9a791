package hdfsio

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"kerf/internal/testkit/hadooptest"
)

// configure points HADOOP_CONF_DIR at site files that include the present ones
// and add the given key=value settings.
func configure(t testing.TB, settings ...string) {
	t.Helper()
	site := `<configuration xmlns:xi="http://www.w3.org/2001/XInclude">`
	if old := os.Getenv("HADOOP_CONF_DIR"); old != "" {
		for _, name := range []string{"core-site.xml", "hdfs-site.xml"} {
			site += fmt.Sprintf(`<xi:include href="%s"><xi:fallback/></xi:include>`, filepath.Join(old, name))
		}
	}
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		site += fmt.Sprintf("<property><name>%s</name><value>%s</value></property>", key, value)
	}
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "core-site.xml"), []byte(site+"</configuration>"), 0o600))
	t.Setenv("HADOOP_CONF_DIR", dir)
}

var smallBlocks = fmt.Sprint("dfs.blocksize=", testBlockSize)

// sharedHDFS returns the shared cluster, a connection to it and a new directory.
func sharedHDFS(t testing.TB, settings ...string) (*hadooptest.Cluster, FS, string) {
	t.Helper()
	cluster := hadooptest.Shared(t)
	configure(t, settings...)
	fsys, dir := mustResolve(t, cluster.URL+cluster.TempDir(t))
	must(t, fsys.Mkdir(dir))
	return cluster, fsys, dir
}

func TestHDFSConforms(t *testing.T) {
	cluster := hadooptest.Shared(t)
	configure(t, smallBlocks)
	runConformance(t, cluster.URL+cluster.TempDir(t))
}

func TestHadoopsShellReadsWhatKerfWrites(t *testing.T) {
	_, fsys, dir := sharedHDFS(t, smallBlocks)
	data := noise(testBlockSize + 100)
	must(t, WriteFile(fsys, dir+"/f", data))
	got, err := exec.Command("hdfs", "dfs", "-cat", dir+"/f").Output()
	if err != nil || string(got) != string(data) {
		t.Errorf("hdfs dfs -cat gave %d bytes and %v, want the %d written", len(got), err, len(data))
	}
}

func TestDefaultFileSystemThroughVariables(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t)
	must(t, WriteFile(fsys, dir+"/f", []byte("x")))
	t.Setenv("TEST_NAMENODE", strings.TrimPrefix(cluster.URL, "hdfs://"))
	configure(t, "fs.defaultFS=\n hdfs://${site.namenode}/ \n", "site.namenode=${env.TEST_NAMENODE}")
	for _, prefix := range []string{"hdfs://", "hdfs:"} {
		fsys, path := mustResolve(t, prefix+dir+"/f")
		wantContents(t, fsys, path, []byte("x"))
	}
}

func TestSiteFilesShapeNewFiles(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t, "dfs.replication=2", "dfs.blocksize=1m", "fs.permissions.umask-mode=027")
	must(t, WriteFile(fsys, dir+"/d/f", []byte("x")))
	if got, want := cluster.Do(t, "dfs", "-stat", "%a %r %o", dir+"/d", dir+"/d/f"), "750 0 0\n640 2 1048576\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestADefaultACLOverrulesTheUmask(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t, "fs.permissions.umask-mode=077")
	cluster.Do(t, "dfs", "-setfacl", "-m", "default:user:alice:rwx,default:other::---", dir)
	must(t, WriteFile(fsys, dir+"/d/f", []byte("x")))
	must(t, MkdirPrivate(fsys, dir+"/private"))
	if got, want := cluster.Do(t, "dfs", "-stat", "%a", dir+"/d", dir+"/d/f", dir+"/private"), "770\n660\n700\n"; got != want {
		t.Errorf("got the modes %q, want %q", got, want)
	}
}

func TestAnOpenFileIsKnownToBe(t *testing.T) {
	_, fsys, dir := sharedHDFS(t)
	file, err := fsys.Create(dir + "/f")
	must(t, err)
	open := BeingWritten(fsys, dir+"/f")
	if must(t, file.Close()); !open || BeingWritten(fsys, dir+"/f") {
		t.Errorf("being written: %v before Close, and %v after", open, BeingWritten(fsys, dir+"/f"))
	}
}

func TestListOfManyPages(t *testing.T) {
	_, fsys, dir := sharedHDFS(t)
	const count = 1005 // the NameNode lists 1000 at a time
	for _, err := range concurrently(count, func(i int) error { return fsys.Mkdir(fmt.Sprintf("%s/%04d", dir, i)) }) {
		must(t, err)
	}
	if entries, err := fsys.List(dir); err != nil || len(entries) != count || entries[count-1].Name() != "1004" {
		t.Errorf("got %d entries and %v", len(entries), err)
	}
}

func TestUserNameAndDeniedPermission(t *testing.T) {
	cluster, _, dir := sharedHDFS(t)
	cluster.Do(t, "dfs", "-mkdir", dir+"/own")
	cluster.Do(t, "dfs", "-chown", "alice", dir+"/own")
	t.Setenv("HADOOP_USER_NAME", "alice")
	fsys, _ := mustResolve(t, cluster.URL)
	must(t, WriteFile(fsys, dir+"/own/f", nil))
	if owner := cluster.Do(t, "dfs", "-stat", "%u", dir+"/own/f"); owner != "alice\n" {
		t.Errorf("the file belongs to %q", owner)
	}
	wantError(t, WriteFile(fsys, dir+"/f", nil), fs.ErrPermission, cluster.URL+dir+"/f", "permission denied", "user=alice, access=WRITE")
}

func TestQuotas(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t, smallBlocks, "dfs.replication=1")
	cluster.Do(t, "dfsadmin", "-setSpaceQuota", fmt.Sprint(testBlockSize), dir)
	file, err := fsys.Create(dir + "/big")
	must(t, err)
	wantError(t, errorOf(file.Write(noise(2*testBlockSize))), syscall.EDQUOT, dir+"/big", "quota exceeded", "DiskSpace")
	// The library would complete the file, cut short, and report success.
	wantError(t, file.Close(), syscall.EDQUOT)

	cluster.Do(t, "dfsadmin", "-setQuota", "2", dir)
	wantError(t, WriteFile(fsys, dir+"/more", nil), syscall.EDQUOT, dir+"/more", "quota exceeded", "NameSpace")
}

func TestFullCluster(t *testing.T) {
	// No DataNode has room for one block of this size.
	_, fsys, dir := sharedHDFS(t, "dfs.blocksize=200t")
	wantError(t, WriteFile(fsys, dir+"/f", []byte("x")), syscall.ENOSPC, dir+"/f", "HDFS is full")
}

func TestCorruptReplicas(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t, "dfs.replication=3")
	data := noise(100_000)
	must(t, WriteFile(fsys, dir+"/f", data))
	cluster.Do(t, "dfs", "-setrep", "-w", "3", dir+"/f")
	cluster.Do(t, "corrupt", dir+"/f", "2")
	for range 5 { // replicas are offered in random order
		wantContents(t, fsys, dir+"/f", data)
	}
	cluster.Do(t, "corrupt", dir+"/f", "3")
	wantError(t, errorOf(ReadFile(fsys, dir+"/f")), ErrDamaged, dir+"/f")
}

func TestANameserviceMayHaveTheDefaultPort(t *testing.T) {
	cluster, fsys, dir := sharedHDFS(t)
	must(t, WriteFile(fsys, dir+"/f", []byte("x")))
	configure(t, "dfs.ha.namenodes.prod=a", "dfs.namenode.rpc-address.prod.a="+strings.TrimPrefix(cluster.URL, "hdfs://"))
	fsys, _ = mustResolve(t, "hdfs://prod:8020/")
	wantContents(t, fsys, dir+"/f", []byte("x"))
}

func TestWriterLearnsThatItsFileIsGone(t *testing.T) {
	_, fsys, dir := sharedHDFS(t)
	file, err := fsys.Create(dir + "/f")
	must(t, err)
	must(t, errorOf(file.Write([]byte("loser"))))
	must(t, fsys.Remove(dir+"/f"))
	must(t, WriteFile(fsys, dir+"/f", []byte("winner")))
	wantError(t, file.Close(), nil, dir+"/f")
	wantContents(t, fsys, dir+"/f", []byte("winner"))
}

func BenchmarkHDFSCommitSmallFile(b *testing.B) {
	_, fsys, dir := sharedHDFS(b)
	for b.Loop() {
		must(b, WriteFile(fsys, dir+"/tmp", noise(1000)))
		must(b, fsys.Rename(dir+"/tmp", dir+"/done"))
		must(b, errorOf(ReadFile(fsys, dir+"/done")))
	}
}
