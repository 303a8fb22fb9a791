// Package siteconf reads Hadoop's site files as Hadoop does, with ${variables},
// XInclude and final properties, which the HDFS library's own reader lacks.
package siteconf

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/text/encoding/charmap"
)

// Conf holds Hadoop's settings.
type Conf struct {
	Dir    string // where the site files were looked for
	Found  bool   // whether there was any
	values map[string]string
	final  map[string]bool
}

// PrivateFile is shipped with a job, and holds the settings that its configuration must not show.
const PrivateFile = "kerf-private-site.xml"

// Load reads core-site.xml and hdfs-site.xml, where they exist. A Hadoop Streaming task reads its
// job's settings instead. They include the submitter's site files, whereas HADOOP_CONF_DIR is the
// NodeManager's, which the job's user may be unable to read.
func Load() (*Conf, error) {
	if job, err := os.Stat("job.xml"); InStreamingTask() && err == nil {
		return loadJob(job)
	}
	dir := confDir()
	return loadFiles(dir, filepath.Join(dir, "core-site.xml"), filepath.Join(dir, "hdfs-site.xml"))
}

// lastJob is kept because a job has a thousand settings, and each task that opens a file needs them.
var lastJob struct {
	sync.Mutex
	file os.FileInfo
	conf *Conf
}

func loadJob(file os.FileInfo) (_ *Conf, err error) {
	lastJob.Lock()
	defer lastJob.Unlock()
	if lastJob.conf == nil || !os.SameFile(file, lastJob.file) || !file.ModTime().Equal(lastJob.file.ModTime()) {
		lastJob.file = file
		lastJob.conf, err = loadFiles("the job's configuration", "job.xml", PrivateFile)
	}
	return lastJob.conf, err
}

func loadFiles(dir string, files ...string) (*Conf, error) {
	conf := &Conf{Dir: dir, values: map[string]string{}, final: map[string]bool{}}
	for _, file := range files {
		if file == PrivateFile {
			clear(conf.final)
		}
		if missing(file) {
			continue
		}
		conf.Found = true
		if err := conf.readFile(file, 0); err != nil {
			return nil, err
		}
	}
	return conf, nil
}

// InStreamingTask reports whether Hadoop Streaming has started this process.
func InStreamingTask() bool { return os.Getenv("mapreduce_task_attempt_id") != "" }

func confDir() string {
	if dir := os.Getenv("HADOOP_CONF_DIR"); dir != "" {
		return dir
	}
	if home := os.Getenv("HADOOP_HOME"); home != "" {
		if dir := filepath.Join(home, "etc", "hadoop"); !missing(dir) {
			return dir
		}
	}
	return "/etc/hadoop/conf"
}

func missing(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// An element is a configuration, property, include or fallback. A property may
// give its parts as children or as attributes.
type element struct {
	XMLName   xml.Name
	Name      string    `xml:"name"`
	Value     string    `xml:"value"`
	Final     string    `xml:"final"`
	NameAttr  string    `xml:"name,attr"`
	ValueAttr string    `xml:"value,attr"`
	FinalAttr string    `xml:"final,attr"`
	Href      string    `xml:"href,attr"`
	Children  []element `xml:",any"`
}

const maxIncludeDepth = 16

func (c *Conf) readFile(path string, depth int) error {
	if depth > maxIncludeDepth {
		return fmt.Errorf("%s includes itself", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	decoder := xml.NewDecoder(file)
	// The settings that kerf uses are ASCII, so one decoder serves every legacy encoding.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) {
		return charmap.ISO8859_1.NewDecoder().Reader(input), nil
	}
	var root element
	if err := decoder.Decode(&root); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return c.apply(root, path, depth)
}

func (c *Conf) apply(e element, path string, depth int) error {
	switch e.XMLName.Local {
	case "property":
		if name := strings.TrimSpace(e.Name + e.NameAttr); !c.final[name] {
			c.values[name] = strings.TrimSpace(e.Value + e.ValueAttr)
			c.final[name] = strings.TrimSpace(e.Final+e.FinalAttr) == "true"
		}
		return nil
	case "include":
		target := strings.TrimPrefix(strings.TrimPrefix(e.Href, "file://"), "file:")
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		if !missing(target) {
			return c.readFile(target, depth+1)
		}
		if len(e.Children) == 0 { // no fallback
			return fmt.Errorf("%s includes %s, which is not a file on this machine", path, e.Href)
		}
	}
	for _, child := range e.Children {
		if err := c.apply(child, path, depth); err != nil {
			return err
		}
	}
	return nil
}
