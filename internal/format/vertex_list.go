package format

import (
	"path"
	"slices"
	"strings"
)

func inspectVertexList(file *File, head sample, opts Options) error {
	file.Layout, _ = detectLayout(head.text, opts)
	return nil
}

// readVertexList takes the first field of each row as a vertex, which need have no edge.
func readVertexList(p *parser) error {
	for rows := p.rows(); p.more(); {
		fields, err := rows.nextLine()
		if len(fields) > 0 {
			if err = p.checkID(fields[0]); err == nil {
				p.vertices.Add(fields[0])
				p.vertices.endRecord()
			}
		}
		p.reject(rows.line, err)
	}
	return nil
}

// companionOf returns the other file of a Graphalytics pair, NAME.v and NAME.e, or "".
func companionOf(name string) string {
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

// addCompanions completes each Graphalytics pair, and drops the description that comes with one.
func (l *lister) addCompanions() error {
	for _, file := range l.files {
		name := companionOf(strings.TrimPrefix(file.Name, l.prefix))
		if name == "" {
			continue
		}
		if info, err := l.fsys.Stat(name); err == nil && info.Mode().IsRegular() {
			if err := l.add(name, info, 0); err != nil {
				return err
			}
		}
	}
	if slices.ContainsFunc(l.files, func(f File) bool { return companionOf(f.Name) != "" }) {
		l.files = slices.DeleteFunc(l.files, func(f File) bool { return path.Ext(f.Name) == ".properties" })
	}
	return nil
}
