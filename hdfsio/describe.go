package hdfsio

import (
	"fmt"
	"strings"

	"kerf/hdfsio/internal/s3fs"
)

// Describe says what the configuration makes of a location, without connecting to anything.
func Describe(location string) (string, error) {
	target, err := Follow(location)
	at := parseURL(target)
	if err != nil || at.isLocal() {
		return "the local disk", err
	}
	if err := at.check(); err != nil {
		return "", err
	}
	conf, err := loadSiteFiles()
	if err != nil {
		return "", err
	}
	what := at.prefix() + ", through Hadoop's own client"
	switch {
	case at.isS3():
		what = "the S3 bucket " + at.authority
	case at.scheme == "viewfs":
		what = "a directory of the mount table"
	case at.scheme == "hdfs":
		_, addresses, err := findNameNodes(conf, at.authority)
		if err != nil {
			return "", err
		}
		what = "HDFS at " + strings.Join(addresses, ", ")
	}
	if given := parseURL(location); given.scheme != at.scheme || given.authority != at.authority {
		what = "mounted from " + target + ": " + what
	}
	if !conf.Found {
		return fmt.Sprintf("%s; there are no site files in %s", what, conf.Dir), nil
	}
	return fmt.Sprintf("%s; the site files are in %s", what, conf.Dir), nil
}

// Login says how a file system knows the user. It shows no secret.
func Login(fsys FS) string {
	switch fsys := fsys.(type) {
	case *s3fs.FS:
		return fsys.Login()
	case *hdfsFS:
		switch login := fsys.nameNodes.Login; {
		case !fsys.service.Authenticated():
			return fmt.Sprintf("as %s, on a cluster that takes any name", login.User)
		case login.Token != nil:
			return "by a delegation token"
		}
		return "by Kerberos"
	case connectorFS:
		return "as Hadoop's client does"
	}
	return "none is needed"
}
