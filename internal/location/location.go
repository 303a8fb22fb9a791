// Package location turns the paths that users write into paths on a file system,
// and writes files there whole or not at all.
package location

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"kerf/hdfsio"
)

// A Location is a path on a file system.
type Location struct {
	FS     hdfsio.FS
	Path   string // absolute and clean; on the local disk, with symbolic links followed
	Prefix string // what makes a path on FS a location again, such as "hdfs://namenode"; "" on the local disk
}

// Open resolves a local path or a URL, and follows the mount points of viewfs as it does links.
// The caller closes the file system.
func Open(location string) (Location, error) {
	location, err := hdfsio.Follow(location)
	if err != nil {
		return Location{}, err
	}
	fsys, name, err := hdfsio.Resolve(location)
	if err != nil {
		return Location{}, err
	}
	prefix, _ := split(location)
	if prefix == "" {
		name = realPath(name)
	}
	return Location{FS: fsys, Path: path.Clean(name), Prefix: prefix}, nil
}

// Join returns the location of an entry below l.
func (l Location) Join(name string) string { return l.Prefix + path.Join(l.Path, name) }

// Holds reports whether another location, which may be a glob, is l or may lie below it.
func (l Location) Holds(other string) bool {
	prefix, name := split(other)
	if storeOf(prefix) != storeOf(l.Prefix) || other == "-" {
		return false
	}
	if prefix != "" {
		return mayLieBelow(name, l.Path)
	}
	matches, _ := filepath.Glob(name)
	for _, match := range append(matches, name) {
		// A link is lost with the directory that holds it, and so is what it leads to.
		link := filepath.Join(realPath(filepath.Dir(match)), filepath.Base(match))
		if liesBelow(realPath(match), l.Path) || liesBelow(link, l.Path) {
			return true
		}
	}
	return false
}

// storeOf names the file system behind a prefix. Two names of one NameNode cannot be told apart,
// so all that is neither local nor a bucket counts as one.
func storeOf(prefix string) string {
	switch scheme, bucket, _ := strings.Cut(prefix, "://"); scheme {
	case "":
		return ""
	case "s3", "s3a", "s3n":
		return "s3://" + bucket
	}
	return "hdfs"
}

func liesBelow(name, dir string) bool {
	return name == dir || strings.HasPrefix(name, strings.TrimSuffix(dir, "/")+"/")
}

func mayLieBelow(pattern, dir string) bool {
	for pattern = path.Clean(pattern); pattern != path.Dir(pattern); pattern = path.Dir(pattern) {
		if matched, _ := path.Match(pattern, dir); matched || pattern == dir {
			return true
		}
	}
	return false
}

// split parts a location into its scheme and host, if it is not local, and its path.
func split(location string) (prefix, name string) {
	if target, err := hdfsio.Follow(location); err == nil {
		location = target
	}
	scheme, rest, found := strings.Cut(location, "://")
	if !found || strings.Contains(scheme, "/") {
		return "", location
	}
	host, name, _ := strings.Cut(rest, "/")
	return scheme + "://" + host, "/" + name
}

// realPath makes a local path absolute, and follows links in as much of it as exists.
func realPath(name string) string {
	if !filepath.IsAbs(name) {
		if here, err := syscall.Getwd(); err == nil {
			name = here + "/" + name // Join would cancel ".." against a link
		}
	}
	if followed, err := filepath.EvalSymlinks(name); err == nil {
		return followed
	}
	name = filepath.Clean(name)
	if parent := filepath.Dir(name); parent != name && filepath.IsAbs(name) {
		return filepath.Join(realPath(parent), filepath.Base(name))
	}
	return name
}

// Missing reports whether err says that a path, or a directory on the way to it, is not there.
func Missing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
