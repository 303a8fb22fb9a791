package hdfsio

import (
	"bytes"
	"io"
	"syscall"
	"testing"

	"kerf/hdfsio/internal/rpc"
	"kerf/internal/testkit/hadooptest"
)

// TestClusterFailures harms a cluster of its own, and mends it after each case.
func TestClusterFailures(t *testing.T) {
	cluster := hadooptest.Start(t, "--ha")
	for name, test := range map[string]func(*testing.T, *hadooptest.Cluster){
		"failover":                  testFailover,
		"safe mode":                 testSafeMode,
		"stopped DataNode":          testStoppedDataNode,
		"silent DataNode":           testSilentDataNode,
		"under a log":               testFailureUnderLog,
		"late in a block":           testFailureLateInBlock,
		"conformance, with standby": func(t *testing.T, c *hadooptest.Cluster) { runConformance(t, c.URL+"/conformance") },
	} {
		t.Run(name, func(t *testing.T) {
			configure(t, smallBlocks)
			defer rpc.AvoidNone()
			test(t, cluster)
		})
	}
}

// acrossFailure reads one file and writes another, with a failure half way through both.
func acrossFailure(t *testing.T, fsys FS, dir string, fail func()) {
	t.Helper()
	data := noise(3*testBlockSize + 1000)
	half := len(data) / 2
	must(t, WriteFile(fsys, dir+"/read", data))
	reader, err := fsys.Open(dir+"/read", 0)
	must(t, err)
	writer, err := fsys.Create(dir + "/tmp")
	must(t, err)
	must(t, errorOf(io.CopyN(writer, reader, int64(half))))
	fail()
	must(t, errorOf(io.Copy(writer, reader)))
	must(t, reader.Close())
	must(t, writer.Close())
	must(t, fsys.Rename(dir+"/tmp", dir+"/copy"))
	wantContents(t, fsys, dir+"/copy", data)
}

func testFailover(t *testing.T, cluster *hadooptest.Cluster) {
	fsys, _ := mustResolve(t, "hdfs:///")
	acrossFailure(t, fsys, "/there", func() { cluster.Do(t, "failover") })

	// And back, under calls that are in flight.
	done := make(chan struct{})
	go func() {
		defer close(done)
		cluster.Do(t, "failover")
	}()
	for running := true; running; {
		select {
		case <-done:
			running = false
		default:
		}
		for _, err := range concurrently(3, func(i int) error { return commitAndRemove(fsys, "/back/"+string(rune('a'+i))) }) {
			if err != nil {
				t.Error(err)
			}
		}
	}
}

func commitAndRemove(fsys FS, dir string) error {
	if err := WriteFile(fsys, dir+".tmp/f", noise(1000)); err != nil {
		return err
	}
	if err := fsys.Rename(dir+".tmp", dir); err != nil {
		return err
	}
	if _, err := ReadFile(fsys, dir+"/f"); err != nil {
		return err
	}
	return fsys.Remove(dir)
}

func testSafeMode(t *testing.T, cluster *hadooptest.Cluster) {
	fsys, _ := mustResolve(t, cluster.URL)
	must(t, WriteFile(fsys, "/safe/f", []byte("x")))
	cluster.Do(t, "dfsadmin", "-safemode", "enter")
	defer cluster.Do(t, "dfsadmin", "-safemode", "leave")
	wantError(t, WriteFile(fsys, "/safe/g", nil), syscall.EROFS, "hdfs://minidfs/safe/g", "safe mode")
	wantError(t, fsys.Rename("/safe/f", "/safe/g"), syscall.EROFS, "safe mode")
	wantContents(t, fsys, "/safe/f", []byte("x"))
}

// With three DataNodes and three replicas, the stopped node is in every pipeline.
func testStoppedDataNode(t *testing.T, cluster *hadooptest.Cluster) {
	fsys, _ := mustResolve(t, cluster.URL)
	acrossFailure(t, fsys, "/stopped", func() { cluster.Do(t, "stop-datanode", "0") })
	defer cluster.Do(t, "start-datanode", "0")

	unaware, _ := mustResolve(t, cluster.URL)
	must(t, commitAndRemove(unaware, "/stopped/later"))
}

func testSilentDataNode(t *testing.T, cluster *hadooptest.Cluster) {
	configure(t, "dfs.client.socket-timeout=3000")
	fsys, _ := mustResolve(t, cluster.URL)
	acrossFailure(t, fsys, "/silent", func() { cluster.Do(t, "freeze-datanode", "2") })
	defer cluster.Do(t, "thaw-datanode", "2")

	configure(t, "dfs.client.socket-timeout=86400000") // a new connection must not try that node
	later, _ := mustResolve(t, cluster.URL)
	must(t, commitAndRemove(later, "/silent/later"))
}

func testFailureLateInBlock(t *testing.T, cluster *hadooptest.Cluster) {
	configure(t, "dfs.blocksize=64m")
	fsys, _ := mustResolve(t, cluster.URL)
	file, err := fsys.Create("/late/f")
	must(t, err)
	must(t, errorOf(file.Write(noise(replayBytes+1))))
	cluster.Do(t, "stop-datanode", "1")
	defer cluster.Do(t, "start-datanode", "1")
	wantError(t, file.Close(), nil, "/late/f", "a DataNode failed")
	must(t, commitAndRemove(fsys, "/late/again"))
}

// Others have been told of a log's bytes, so a broken block must stay.
func testFailureUnderLog(t *testing.T, cluster *hadooptest.Cluster) {
	fsys, _ := mustResolve(t, cluster.URL)
	log, err := CreateLog(fsys, "/logs/f")
	must(t, err)
	data := noise(replayBytes + 1)
	must(t, errorOf(log.Write(data)))
	reader, read := FollowLog(fsys, "/logs/f"), make([]byte, len(data))
	must(t, reader.Await(read, 0))
	reader.Close()
	cluster.Do(t, "stop-datanode", "1")
	defer cluster.Do(t, "start-datanode", "1")
	_, _ = log.Write(data) // fails unless the log has avoided that node
	_ = log.Close()

	reader, read = FollowLog(fsys, "/logs/f"), make([]byte, len(data))
	defer reader.Close()
	if reader.Await(read, 0) != nil { // the first replica may be the stopped one
		must(t, reader.Await(read, 0))
	}
	if !bytes.Equal(read, data) {
		t.Error("the log's bytes have changed")
	}
}
