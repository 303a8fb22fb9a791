package hdfsio

import (
	"context"
	"fmt"
	"net"
	"sync/atomic"
	"testing"

	"github.com/colinmarc/hdfs/v2"
)

// divertDataNodes sends the connections for which divert is true to another address.
func divertDataNodes(t *testing.T, fsys FS, to string, divert func(address string) bool) {
	t.Helper()
	h := fsys.(*hdfsFS)
	h.client.DatanodeDialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		if divert(address) {
			address = to
		}
		return h.dataNodeDialer(h.dataNodeTimeout)(ctx, network, address)
	}
	for i, client := range h.clients {
		must(t, client.Close())
		var err error
		h.clients[i], err = h.connect(h.client)
		must(t, err)
	}
}

func TestOneHangingDataNodeIsPassedOver(t *testing.T) {
	_, fsys, dir := sharedHDFS(t, "dfs.client.socket-timeout=2000")
	var hanging atomic.Pointer[string]
	divertDataNodes(t, fsys, listen(t, staySilent), func(address string) bool {
		hanging.CompareAndSwap(nil, &address)
		return address == *hanging.Load()
	})
	must(t, WriteFile(fsys, dir+"/f", noise(1000)))
	hanging.Store(nil)
	wantContents(t, fsys, dir+"/f", noise(1000))
}

func TestUselessDataNodesGiveAnError(t *testing.T) {
	_, healthy, dir := sharedHDFS(t)
	must(t, WriteFile(healthy, dir+"/f", noise(1000)))
	configure(t, "dfs.client.socket-timeout=50")
	for name, serve := range map[string]func(net.Conn){"silent": staySilent, "hanging up": func(net.Conn) {}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fsys, _ := mustResolve(t, "hdfs:///")
			divertDataNodes(t, fsys, listen(t, serve), func(string) bool { return true })
			wantError(t, errorOf(ReadFile(fsys, dir+"/f")), nil, dir+"/f", "no replica of a block can be read")
			path := fmt.Sprint(dir, "/", name)
			wantError(t, WriteFile(fsys, path, noise(1000)), hdfs.ErrWritePipelineFailed, path)
		})
	}
}
