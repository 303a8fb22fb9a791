package hdfsio

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/colinmarc/hdfs/v2"

	"kerf/hdfsio/internal/javaclient"
	"kerf/hdfsio/internal/siteconf"
	"kerf/internal/fault"
)

// NeedsHadoop says why a file is read through Hadoop's own client, as the end of the sentence "It
// is ...", or returns "" if it is not. Of a directory it says so if that holds for all that is made in it.
func NeedsHadoop(info fs.FileInfo) string {
	switch status := info.Sys().(type) {
	case connectorScheme:
		return fmt.Sprintf("in %s://", status)
	case *hdfs.FileStatus:
		if isEncrypted(status) {
			return "in an encryption zone"
		}
		if status.GetEcPolicy() != nil && !info.IsDir() {
			return "erasure-coded"
		}
	}
	return ""
}

type connectorScheme string

// connectorFS reads a file system for which only Hadoop has a connector. It writes nothing, because
// nothing tells whether a rename there is atomic, and so whether a commit would be safe.
type connectorFS struct {
	at   url
	conf *siteconf.Conf
}

func openConnector(conf *siteconf.Conf, at url) (FS, error) {
	if err := javaclient.Connect(conf, at.prefix()); err != nil {
		return nil, fmt.Errorf("%s: the scheme %q is not supported by kerf's own client, and %w", at.prefix(), at.scheme, err)
	}
	return connectorFS{at, conf}, nil
}

func (c connectorFS) file(name string) javaclient.File {
	return javaclient.File{Conf: c.conf, Prefix: c.at.prefix(), Path: absolute(name)}
}

func (c connectorFS) info(status javaclient.Status) fs.FileInfo {
	return entry{path.Base(cmp.Or(status.Name, "/")), status.Size, status.IsDir, status.Modified, connectorScheme(c.at.scheme)}
}

func (c connectorFS) Open(name string, offset int64) (io.ReadCloser, error) {
	return c.file(name).Open(offset)
}

func (c connectorFS) Stat(name string) (fs.FileInfo, error) {
	status, err := c.file(name).Stat()
	if err != nil {
		return nil, err
	}
	return c.info(status), nil
}

func (c connectorFS) List(name string) ([]fs.FileInfo, error) {
	statuses, err := c.file(name).List()
	var infos []fs.FileInfo
	for _, status := range statuses {
		infos = append(infos, c.info(status))
	}
	slices.SortFunc(infos, func(a, b fs.FileInfo) int { return cmp.Compare(a.Name(), b.Name()) })
	return infos, err
}

func (c connectorFS) readOnly() error {
	return fault.BadInput("kerf can only read %s://; write to HDFS, S3 or the local disk, and copy the files there with \"hadoop distcp\" or \"hadoop fs -put\"", c.at.scheme)
}

func (c connectorFS) Create(string) (io.WriteCloser, error) { return nil, c.readOnly() }
func (c connectorFS) Mkdir(string) error                    { return c.readOnly() }
func (c connectorFS) Rename(_, _ string) error              { return c.readOnly() }
func (c connectorFS) Remove(string) error                   { return c.readOnly() }
func (c connectorFS) Close() error                          { return nil }
