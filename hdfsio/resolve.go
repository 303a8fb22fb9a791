package hdfsio

import (
	"regexp"
	"strings"

	"kerf/hdfsio/internal/s3fs"
	"kerf/hdfsio/internal/siteconf"
	"kerf/internal/fault"
	"kerf/internal/testkit/faultfs/route"
)

// Resolve returns the file system that holds a location, and the path within it. A location is a
// local path, or a URL as Hadoop takes it: file://, hdfs://, viewfs://, s3:// and s3a:// are opened
// by this package, and other schemes are read through Hadoop's own client. Nothing in a location
// is unescaped, so a glob passes through. The caller closes the file system.
//
// Resolve reads Hadoop's site files, logs in and makes a first call, so a store that cannot be
// used is reported before any work is done.
func Resolve(location string) (FS, string, error) {
	at := parseURL(location)
	fsys, err := at.open()
	if err != nil {
		return nil, "", err
	}
	return route.Wrap(location, fsys), at.path, nil
}

// IsLocal reports whether a location is on this machine's disk, where other machines cannot reach it.
func IsLocal(location string) bool {
	if target, err := Follow(location); err == nil {
		location = target
	}
	return parseURL(location).isLocal()
}

// Follow returns where a location of viewfs is mounted, and any other as it is, in the form
// scheme://authority/path if it is a URL. A directory with mount points below it has no one target,
// and stays in viewfs.
func Follow(location string) (string, error) {
	at := parseURL(location)
	if at.scheme == "viewfs" || at.scheme == "hdfs" && at.authority == "" {
		conf, err := loadSiteFiles()
		if err != nil {
			return "", err
		}
		table, err := at.mountTable(conf)
		if err != nil {
			return "", err
		}
		if target, found := table.Target(at.path); found && len(table.Children(at.path)) == 0 {
			at = parseURL(target)
		}
	}
	if at.isLocal() {
		return at.path, nil
	}
	return at.prefix() + at.path, nil
}

// A url is a location taken apart. The scheme is in lower case, and empty for a local path.
type url struct{ scheme, authority, path string }

// urlPattern also takes hdfs:/path and the like, which Hadoop prints.
var urlPattern = regexp.MustCompile(`(?is)^(?:([a-z][a-z0-9+.-]+)://([^/]*)|(hdfs|viewfs|file):/)(.*)`)

func parseURL(location string) url {
	match := urlPattern.FindStringSubmatch(location)
	if match == nil {
		return url{path: location}
	}
	return url{strings.ToLower(match[1] + match[3]), match[2], "/" + strings.TrimPrefix(match[4], "/")}
}

func (u url) prefix() string { return u.scheme + "://" + u.authority }

func (u url) isLocal() bool {
	return u.scheme == "" || u.scheme == "file" && (u.authority == "" || u.authority == "localhost")
}

func (u url) isS3() bool { return u.scheme == "s3" || u.scheme == "s3a" || u.scheme == "s3n" }

// check refuses a location that is not local, and that no configuration could make right.
func (u url) check() error {
	switch user, _, hasUser := strings.Cut(u.authority, "@"); {
	case hasUser && strings.Contains(user, ":"):
		return fault.BadInput("a location in %s:// holds a password, which logs and results would repeat; give it in the environment or the site files", u.scheme)
	case u.scheme == "file":
		return fault.BadInput("%s%s: write a local path, or file:///path with three slashes", u.prefix(), u.path)
	case u.scheme == "http" || u.scheme == "https":
		return fault.BadInput("%s%s: the scheme %q is not supported; download the file first, or pipe it in as -", u.prefix(), u.path, u.scheme)
	}
	return nil
}

func (u url) open() (FS, error) {
	if u.isLocal() {
		return Local(), nil
	}
	if err := u.check(); err != nil {
		return nil, err
	}
	conf, err := loadSiteFiles()
	if err != nil {
		return nil, err
	}
	table, err := u.mountTable(conf)
	switch {
	case err != nil:
		return nil, err
	case table != nil:
		return &viewFS{table: table, targets: map[string]FS{}}, nil
	case u.scheme == "hdfs":
		return dialHDFS(conf, u.authority)
	case u.isS3():
		bucket, err := s3fs.Open(conf, u.scheme, u.authority)
		if err != nil {
			return nil, err
		}
		return bucket, nil
	}
	return openConnector(conf, u)
}

func loadSiteFiles() (*siteconf.Conf, error) {
	conf, err := siteconf.Load()
	if err != nil {
		return nil, fault.BadInput("cannot read Hadoop's configuration: %w", err)
	}
	return conf, nil
}

// mountTable returns nil for a location outside viewfs. hdfs:/// stands for the default file
// system even if that is viewfs, so that one location suits every cluster.
func (u url) mountTable(conf *siteconf.Conf) (*siteconf.MountTable, error) {
	name, byDefault := u.authority, parseURL(conf.DefaultFS())
	if name == "" && byDefault.scheme == "viewfs" && (u.scheme == "viewfs" || u.scheme == "hdfs") {
		name = byDefault.authority
	} else if u.scheme != "viewfs" {
		return nil, nil
	}
	table, err := conf.MountTable(name)
	if err != nil {
		return nil, fault.BadInput("%w", err)
	}
	return table, nil
}
