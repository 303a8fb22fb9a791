package source

import (
	"path"
	"slices"
	"strings"
)

// otherOfPair returns the other file of a Graphalytics pair, NAME.v and NAME.e, or "".
func otherOfPair(name string) string {
	packed := ""
	if codecNamedBy(name).name != "" {
		packed = path.Ext(name)
	}
	if stem, found := strings.CutSuffix(name, ".e"+packed); found {
		return stem + ".v" + packed
	} else if stem, found := strings.CutSuffix(name, ".v"+packed); found {
		return stem + ".e" + packed
	}
	return ""
}

// completePairs completes each Graphalytics pair, and drops the description that comes with one.
func (l *lister) completePairs() error {
	for _, file := range l.files {
		name := otherOfPair(strings.TrimPrefix(file.Name, l.prefix))
		if name == "" {
			continue
		}
		if info, err := l.fsys.Stat(name); err == nil && info.Mode().IsRegular() {
			if err := l.add(name, info, 0); err != nil {
				return err
			}
		}
	}
	if slices.ContainsFunc(l.files, func(f File) bool { return otherOfPair(f.Name) != "" }) {
		l.files = slices.DeleteFunc(l.files, func(f File) bool { return path.Ext(f.Name) == ".properties" })
	}
	return nil
}
