package hdfsio

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/colinmarc/hdfs/v2"

	"kerf/hdfsio/internal/javaclient"
	"kerf/hdfsio/internal/rpc"
	"kerf/hdfsio/internal/siteconf"
	"kerf/internal/fault"
)

// hdfsFS is one HDFS nameservice. Failover, retries of calls and logins happen
// below the library, in the rpc package.
type hdfsFS struct {
	*hdfsSettings
	service   *rpc.Service
	encrypted bool // whether the cluster can have encryption zones

	// A client makes one call at a time, so several take turns.
	clients   [4]*hdfs.Client
	logClient *hdfs.Client     // gives up on a DataNode sooner
	blocks    *rpc.BlockReader // reads logs, unless transfers are protected
	turn      atomic.Uint32
	closing   sync.Once
}

func dialHDFS(conf *siteconf.Conf, authority string) (FS, error) {
	settings, err := loadHDFSSettings(conf, authority)
	if err != nil {
		return nil, fault.BadInput("%w", err)
	}
	h := &hdfsFS{hdfsSettings: settings, service: rpc.NewService(settings.nameNodes)}
	h.client.NamenodeDialFunc, h.client.DatanodeDialFunc = h.service.Dial, h.dataNodeDialer(h.dataNodeTimeout)
	if err := h.connectAll(); err != nil {
		_ = h.Close()
		return nil, fmt.Errorf("hdfs://%s: %w", h.authority, explain(err))
	}
	return h, nil
}

func (h *hdfsFS) connectAll() (err error) {
	h.clients[0], err = h.connect(h.client)
	if err == nil && h.client.DataTransferProtection != "" && !h.service.Authenticated() {
		// The DataNodes of a cluster without security speak no SASL, whatever the site files say.
		h.client.DataTransferProtection = ""
		_ = h.clients[0].Close()
		h.clients[0], err = h.connect(h.client)
	}
	for i := 1; i < len(h.clients) && err == nil; i++ {
		h.clients[i], err = h.connect(h.client)
	}
	if err == nil {
		options := h.client
		options.DatanodeDialFunc = h.dataNodeDialer(min(h.dataNodeTimeout, logTimeout))
		h.logClient, err = h.connect(options)
	}
	if err != nil {
		return err
	}
	defaults, err := h.logClient.ServerDefaults()
	if !defaults.EncryptDataTransfer && h.client.DataTransferProtection == "" {
		h.blocks = &rpc.BlockReader{ByName: h.client.UseDatanodeHostname, Timeout: min(h.dataNodeTimeout, logTimeout)}
	}
	return err
}

func (h *hdfsFS) connect(options hdfs.ClientOptions) (*hdfs.Client, error) {
	client, err := hdfs.NewClient(options)
	if err != nil {
		return nil, err
	}
	// Each client caches the defaults without a lock, so it must do so now.
	defaults, err := client.ServerDefaults()
	h.replication = cmp.Or(h.replication, int64(defaults.Replication))
	h.blockSize = cmp.Or(h.blockSize, defaults.BlockSize)
	h.encrypted = defaults.KeyProviderURI != ""
	return client, err
}

// next keeps to one client, and so one login, as long as calls do not overlap.
func (h *hdfsFS) next() *hdfs.Client {
	if h.service.Idle() {
		return h.clients[0]
	}
	return h.clients[h.turn.Add(1)%uint32(len(h.clients))]
}

// absolute removes the ".." and doubled slashes that a NameNode rejects.
func absolute(name string) string { return path.Clean("/" + name) }

// pathError explains a failure of the library, and names the whole location.
func (h *hdfsFS) pathError(op, name string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: op, Path: "hdfs://" + h.authority + absolute(name), Err: explain(err)}
}

func (h *hdfsFS) Stat(name string) (fs.FileInfo, error) {
	info, err := h.next().Stat(absolute(name))
	return info, h.pathError("stat", name, err)
}

func (h *hdfsFS) List(name string) ([]fs.FileInfo, error) {
	if h.encrypted { // the library would ask for a file's key
		if info, err := h.Stat(name); err == nil && !info.IsDir() {
			return nil, h.pathError("list", name, syscall.ENOTDIR)
		}
	}
	infos, err := h.next().ReadDir(absolute(name))
	// The NameNode compares bytes as signed numbers.
	slices.SortFunc(infos, func(a, b fs.FileInfo) int { return cmp.Compare(a.Name(), b.Name()) })
	return infos, h.pathError("list", name, err)
}

// BeingWritten reports whether a file is known to be open for writing, as only HDFS can tell. Its
// time there stays that of its creation until it is closed.
func BeingWritten(fsys FS, name string) bool {
	switch fsys := fsys.(type) {
	case *viewFS:
		target, inner, err := fsys.target(name)
		return err == nil && BeingWritten(target, inner)
	case *hdfsFS:
		closed, err := fsys.service.IsFileClosed(absolute(name))
		return err == nil && !closed
	}
	return false
}

func (h *hdfsFS) Mkdir(name string) error {
	return h.pathError("mkdir", name, h.next().MkdirAll(absolute(name), fs.ModePerm))
}

func (h *hdfsFS) Rename(from, to string) error {
	if err := h.next().Rename(absolute(from), absolute(to)); err != nil {
		return fmt.Errorf("rename hdfs://%s%s to %s: %w", h.authority, absolute(from), absolute(to), explain(err))
	}
	return nil
}

func (h *hdfsFS) Remove(name string) error {
	if absolute(name) == "/" { // the NameNode declines in a way that the library takes for success
		return h.pathError("remove", name, fs.ErrInvalid)
	}
	return h.pathError("remove", name, h.next().RemoveAll(absolute(name)))
}

// Close guards against the library, whose second Close panics.
func (h *hdfsFS) Close() error {
	h.closing.Do(func() {
		h.service.Close()
		if h.blocks != nil {
			h.blocks.Close()
		}
		for _, client := range append(h.clients[:], h.logClient) {
			if client != nil {
				_ = client.Close()
			}
		}
	})
	return nil
}

// inEncryptionZone reports on a path, or on the nearest one above it that exists. The library must
// not open such a file: it would go to the key server without credentials or a time limit.
func (h *hdfsFS) inEncryptionZone(name string) (bool, error) {
	for name = absolute(name); h.encrypted; name = path.Dir(name) {
		info, err := h.next().Stat(name)
		if !errors.Is(err, fs.ErrNotExist) || name == "/" {
			return err == nil && isEncrypted(hdfsStatus(info)), err
		}
	}
	return false, nil
}

func isEncrypted(status *hdfs.FileStatus) bool {
	const hasCrypt = 0x02 // in the flags of HdfsFileStatusProto
	return status.GetFileEncryptionInfo() != nil || status.GetFlags()&hasCrypt != 0
}

// errNeedsHadoop is for a file that is encrypted or erasure-coded, which the library cannot handle.
var errNeedsHadoop = fault.BadInput("it is in an encryption zone or erasure-coded; use a directory outside the zone")

func (h *hdfsFS) throughHadoop(name string) javaclient.File {
	return javaclient.File{Conf: h.conf, Prefix: "hdfs://" + h.authority, Path: absolute(name)}
}

func hdfsStatus(info fs.FileInfo) *hdfs.FileStatus { return info.Sys().(*hdfs.FileStatus) }
