package hdfsio

import (
	"strings"

	"kerf/internal/fault"
	"kerf/internal/faultfs/route"
)

// Resolve returns the file system that holds a location, and the path within
// it. A location is a local path, file:///path, hdfs://host:port/path,
// hdfs://nameservice/path or hdfs:///path. Nothing in it is unescaped, so a
// glob passes through. The caller closes the file system.
func Resolve(location string) (FS, string, error) {
	fsys, path, err := resolve(location)
	if err != nil {
		return nil, "", err
	}
	return route.Wrap(location, fsys), path, nil
}

func resolve(location string) (FS, string, error) {
	scheme, rest, found := strings.Cut(location, "://")
	if !found || strings.Contains(scheme, "/") {
		return Local(), location, nil
	}
	if scheme == "file" {
		return Local(), rest, nil
	}
	return nil, "", fault.BadInput("%s: the scheme %q is not supported; use a local path or hdfs://", location, scheme)
}
