package hdfsio

import (
	"maps"
	"slices"
	"strings"

	"kerf/hdfsio/internal/javaclient"
	"kerf/hdfsio/internal/s3fs"
	"kerf/hdfsio/internal/siteconf"
)

// An ObjectStore is an [FS] that follows S3's rules:
//
//   - A file appears whole when it is closed, and it is Close that fails if the name is taken.
//   - A directory exists while something is in it, or after Mkdir. Its time is that of its newest file.
//   - Rename copies one file and then removes it. It fails on a directory.
//   - Remove takes a directory's files away one by one, in any order.
//
// So the way to commit is Swap.
type ObjectStore interface {
	FS

	// Copy makes or replaces a file in one step.
	Copy(from, to string) error

	// Swap replaces a small file with data if it holds old, or makes it if old is nil and it is
	// missing. Otherwise it fails with fs.ErrExist: of several callers, one wins.
	Swap(path string, old, data []byte) error
}

var _ ObjectStore = (*s3fs.FS)(nil)

// WorkerNeeds is what a task on another machine needs in order to open what this process has opened.
type WorkerNeeds struct {
	// Settings of Hadoop, secrets among them, which the task reads from [WorkerSettingsFile].
	Settings map[string]string
	// Secrets are the keys of the site files that a job's configuration should leave empty.
	Secrets []string
	// HadoopClient says that the task will start a Java process.
	HadoopClient bool
}

// NeedsOfWorkers returns the needs so far.
func NeedsOfWorkers() WorkerNeeds {
	needs := WorkerNeeds{Settings: s3fs.WorkerSettings(), HadoopClient: javaclient.Used()}
	// A job's own files are on the default file system, so there Hadoop needs the keys itself.
	if conf, err := siteconf.Load(); err == nil && !strings.HasPrefix(conf.DefaultFS(), "s3") {
		needs.Secrets = slices.Sorted(maps.Keys(conf.Matching(s3fs.IsSecret)))
	}
	return needs
}

// WorkerSettingsFile is the name of a site file in a task's working directory.
const WorkerSettingsFile = siteconf.PrivateFile
