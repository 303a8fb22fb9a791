package hdfsio

import (
	"bytes"
	"io"
	"io/fs"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// listen serves each connection to a new port on loopback, and returns its address.
func listen(t *testing.T, serve func(net.Conn)) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				serve(conn)
				_ = conn.Close()
			}()
		}
	}()
	return listener.Addr().String()
}

func closedPort(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	return listener.Addr().String()
}

func staySilent(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) }

// withoutHadoop hides the machine's site files and credentials.
func withoutHadoop(t *testing.T, settings ...string) {
	t.Helper()
	for _, name := range []string{"HADOOP_CONF_DIR", "HADOOP_TOKEN_FILE_LOCATION", "HADOOP_PROXY_USER", "KRB5KEYTAB"} {
		t.Setenv(name, "")
	}
	configure(t, settings...)
}

func resolveError(location string) error {
	fsys, _, err := Resolve(location)
	if err == nil {
		_ = fsys.Close()
	}
	return err
}

func TestUnreachableNameNodeIsNamed(t *testing.T) {
	withoutHadoop(t, "ipc.client.rpc-timeout.ms=300")
	webServer := listen(t, func(conn net.Conn) {
		_, _ = io.WriteString(conn, "HTTP/1.1 400 Bad Request\r\n\r\n")
		staySilent(conn)
	})
	for address, cause := range map[string]string{
		closedPort(t):         "connection refused",
		listen(t, staySilent): "timeout",
		webServer:             "is this the NameNode's RPC port?",
	} {
		wantError(t, resolveError("hdfs://"+address+"/x"), nil, "cannot reach the NameNode at "+address, cause)
	}
}

func TestOnlyTheNamedNameserviceIsTried(t *testing.T) {
	first, second := closedPort(t), closedPort(t)
	other := listen(t, func(net.Conn) { t.Error("another nameservice was called") })
	withoutHadoop(t, "fs.defaultFS=hdfs://b", "dfs.nameservices=a,b", "dfs.ha.namenodes.a=1, 2",
		"dfs.namenode.rpc-address.a.1="+first, "dfs.namenode.rpc-address.a.2="+second, "dfs.namenode.rpc-address.b="+other)
	wantError(t, resolveError("hdfs://a/x"), nil, first, second)
}

// A flakyLink stands between kerf and a NameNode.
type flakyLink struct {
	loseReplyTo atomic.Pointer[string] // the next call of this method is carried out, but not answered
	down        atomic.Bool
	address     string
	connections atomic.Int32
}

func (l *flakyLink) relay(client net.Conn, nameNode string) {
	l.connections.Add(1)
	server, err := net.Dial("tcp", nameNode)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	var lose atomic.Bool
	go copyWhile(client, server, func([]byte) bool { return !lose.Load() })
	copyWhile(server, client, func(request []byte) bool {
		if method := l.loseReplyTo.Load(); method != nil && bytes.Contains(request, []byte(*method)) {
			lose.Store(l.loseReplyTo.CompareAndSwap(method, nil))
		}
		return !l.down.Load()
	})
}

func copyWhile(to, from net.Conn, pass func([]byte) bool) {
	defer func() { _ = to.Close() }()
	for buffer := make([]byte, 64<<10); ; {
		n, err := from.Read(buffer)
		if err != nil || !pass(buffer[:n]) {
			return
		}
		_, _ = to.Write(buffer[:n])
	}
}

func overFlakyLink(t *testing.T, settings ...string) (*flakyLink, FS, string) {
	t.Helper()
	cluster, _, dir := sharedHDFS(t, settings...)
	link := &flakyLink{}
	link.address = listen(t, func(conn net.Conn) { link.relay(conn, strings.TrimPrefix(cluster.URL, "hdfs://")) })
	fsys, _ := mustResolve(t, "hdfs://"+link.address)
	return link, fsys, dir
}

func TestLostRepliesTakeEffectOnce(t *testing.T) {
	link, fsys, root := overFlakyLink(t)
	for i, method := range []string{"mkdirs", "create", "addBlock", "complete", "rename2", "getBlockLocations", "delete"} {
		dir := root + "/" + strings.Repeat("d", i+1)
		must(t, fsys.Mkdir(dir))
		link.loseReplyTo.Store(&method)
		must(t, fsys.Mkdir(dir+"/tmp"))
		must(t, WriteFile(fsys, dir+"/tmp/f", []byte(method)))
		must(t, fsys.Rename(dir+"/tmp", dir+"/done"))
		wantContents(t, fsys, dir+"/done/f", []byte(method))
		must(t, fsys.Remove(dir))
		wantError(t, errorOf(fsys.Stat(dir)), fs.ErrNotExist)
		if link.loseReplyTo.Load() != nil {
			t.Errorf("no reply to %s was lost", method)
		}
	}
}

func TestCallsInSequenceShareAConnection(t *testing.T) {
	link, fsys, dir := overFlakyLink(t)
	must(t, commitAndRemove(fsys, dir+"/d"))
	if got := link.connections.Load(); got != 1 {
		t.Errorf("made %d connections", got)
	}
}

func TestOutagesAreWaitedOutButNotForEver(t *testing.T) {
	link, fsys, dir := overFlakyLink(t, "kerf.namenode.wait.ms=1500")
	link.down.Store(true)
	time.AfterFunc(100*time.Millisecond, func() { link.down.Store(false) })
	must(t, resolveError("hdfs://"+link.address)) // a new connection waits too
	must(t, errorOf(fsys.Stat(dir)))

	link.down.Store(true)
	wantError(t, errorOf(fsys.Stat(dir)), nil, "cannot reach the NameNode at 127.0.0.1:")
	link.down.Store(false)
	for range 5 { // every client recovers at once, where the library's would sit out five seconds
		must(t, errorOf(fsys.Stat(dir)))
	}
}

func TestADroppedConnectionIsNoOutage(t *testing.T) {
	link, fsys, dir := overFlakyLink(t, "kerf.namenode.wait.ms=1")
	link.loseReplyTo.Store(new("getFileInfo"))
	must(t, errorOf(fsys.Stat(dir)))
}

func TestCloseEndsAWaitingCall(t *testing.T) {
	link, fsys, dir := overFlakyLink(t, "kerf.namenode.wait.ms=86400000")
	link.down.Store(true)
	time.AfterFunc(100*time.Millisecond, func() { _ = fsys.Close() })
	wantError(t, errorOf(fsys.Stat(dir)), nil, "cannot reach")
}
