package siteconf

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

const mountTablePrefix = "fs.viewfs.mounttable."

// A MountTable maps the paths of one viewfs to locations in other file systems. A nil one maps nothing.
type MountTable struct {
	Name  string
	links map[string]string // by mount point; that of the fallback is "/"
}

// MountTable returns the table of viewfs://name, or with "" the default one.
func (c *Conf) MountTable(name string) (*MountTable, error) {
	name, _, _ = strings.Cut(cmp.Or(name, c.Get(mountTablePrefix+"default.name.key"), "default"), ":")
	table, prefix := &MountTable{Name: name, links: map[string]string{}}, mountTablePrefix+name+"."
	for key, target := range c.Matching(func(key string) bool { return strings.HasPrefix(key, prefix+"link") }) {
		switch kind, mountPoint, _ := strings.Cut(strings.TrimPrefix(key, prefix), "."); {
		case kind != "link" && kind != "linkFallback" && kind != "linkMergeSlash":
			return nil, fmt.Errorf("%s in %s: kerf follows only link, linkFallback and linkMergeSlash; name the mount's target instead", key, c.Dir)
		case !strings.Contains(target, ":/") || strings.HasPrefix(target, "viewfs:") || strings.HasPrefix(target, "hdfs:///") ||
			strings.HasPrefix(target, "hdfs:") && !strings.HasPrefix(target, "hdfs://"):
			return nil, fmt.Errorf("%s in %s is %q, which does not name another file system", key, c.Dir, target)
		default:
			table.links[path.Clean("/"+mountPoint)] = target
		}
	}
	if len(table.links) == 0 {
		return nil, fmt.Errorf("viewfs://%s has no mount table: the site files in %s set no %slink.*; set HADOOP_CONF_DIR", name, c.Dir, prefix)
	}
	return table, nil
}

// Target returns the location of a path, by the deepest mount point at or above it.
func (t *MountTable) Target(name string) (location string, found bool) {
	if t == nil {
		return "", false
	}
	name = path.Clean("/" + name)
	for above := name; ; above = path.Dir(above) {
		if target, found := t.links[above]; found {
			return strings.TrimSuffix(target, "/") + path.Clean("/"+strings.TrimPrefix(name, above)), true
		}
		if above == "/" {
			return "", false
		}
	}
}

// Children returns the entries of a directory that are mount points, or lead to one.
func (t *MountTable) Children(dir string) (names []string) {
	for mountPoint := range t.links {
		if rest, below := strings.CutPrefix(mountPoint, strings.TrimSuffix(path.Clean("/"+dir), "/")+"/"); below && rest != "" {
			name, _, _ := strings.Cut(rest, "/")
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
