package hdfsio

import (
	"regexp"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/testkit/faultfs/route"
)

// Resolve returns the file system that holds a location, and the path within
// it. A location is a local path, file:///path, hdfs://host:port/path,
// hdfs://nameservice/path or hdfs:///path. Nothing in it is unescaped, so a
// glob passes through. The caller closes the file system.
//
// For HDFS, Resolve reads Hadoop's site files, logs in and makes a first call,
// so a cluster that cannot be used is reported before any work is done.
func Resolve(location string) (FS, string, error) {
	fsys, path, err := resolve(location)
	if err != nil {
		return nil, "", err
	}
	return route.Wrap(location, fsys), path, nil
}

// urlPattern also takes hdfs:/path and file:/path, which Hadoop prints.
var urlPattern = regexp.MustCompile(`(?is)^(?:([a-z][a-z0-9+.-]+)://([^/]*)|(hdfs|file):/)(.*)`)

func resolve(location string) (FS, string, error) {
	match := urlPattern.FindStringSubmatch(location)
	if match == nil {
		return Local(), location, nil
	}
	scheme, authority, path := strings.ToLower(match[1]+match[3]), match[2], "/"+strings.TrimPrefix(match[4], "/")
	switch {
	case scheme == "hdfs":
		fsys, err := dialHDFS(authority)
		return fsys, path, err
	case scheme == "file" && (authority == "" || authority == "localhost"):
		return Local(), path, nil
	case scheme == "file":
		return nil, "", fault.BadInput("%s: write a local path, or file:///path with three slashes", location)
	case scheme == "viewfs":
		return nil, "", fault.BadInput("%s: viewfs is not supported; name the mount's target, as hdfs://nameservice/path", location)
	}
	return nil, "", fault.BadInput("%s: the scheme %q is not supported; use a local path or hdfs://", location, scheme)
}
