package format

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// Reconcile lets the parts of one table learn from each other's header. A part with too few rows to
// show that its first is the header, or one that was cut off below the header, is read as the others are.
func Reconcile(files []File) {
	headed := map[string]*Layout{} // by directory
	for i := range files {
		if dir := path.Dir(files[i].Location); files[i].Format == EdgeList && files[i].Layout.Header != nil && headed[dir] == nil {
			headed[dir] = &files[i].Layout
		}
	}
	for i := range files {
		layout, model := &files[i].Layout, headed[path.Dir(files[i].Location)]
		if model == nil || files[i].Format != EdgeList || layout.Header != nil || layout.FirstRow == nil {
			continue
		}
		if slices.Equal(layout.FirstRow, model.Header) {
			line := layout.FirstLine
			*layout = *model
			layout.Skip, layout.HeaderLine = line, line
		} else if layout.Delimiter == model.Delimiter && layout.Width == model.Width {
			layout.Header, layout.Source, layout.Target, layout.Weight = model.Header, model.Source, model.Target, model.Weight
		}
	}
}

// checkDirectoryKeys refuses a table that was partitioned by a column that is needed, for its files then lack it.
func (f *File) checkDirectoryKeys(opts Options) error {
	if f.Layout.Width == 0 {
		return nil
	}
	for dir := range strings.SplitSeq(path.Dir(f.Name), "/") {
		key, _, isKey := strings.Cut(dir, "=")
		if !isKey || columnNamed(f.Layout.Header, key) != noColumn {
			continue
		}
		with := append(slices.Clone(f.Layout.Header), key)
		source, target := usualEnds(with)
		end := source != noColumn && target != noColumn && max(source, target) == len(with)-1
		weight := opts.WeightColumn == "" && usualColumn(with, weightNames...) == len(with)-1
		if end && (opts.SourceColumn == "" || opts.TargetColumn == "") || weight {
			return fmt.Errorf("the column %q is in the directory's name and not in the file; write the table without partitioning by it", key)
		}
	}
	return nil
}
