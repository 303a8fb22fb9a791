package pipeline

import (
	"path"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/output"
	"kerf/internal/result"
)

// checkOutputs refuses a root or a metrics file that would harm a dump or a result.
func (o NightlyOptions) checkOutputs() error {
	if o.Root != "" && location.IsStdout(o.Root) {
		return fault.BadInput("nightly results are directories, so they cannot go to standard output; name a directory with -o")
	}
	if o.MetricsFile != "" {
		// A file that is only out of reach is no reason to lose the night.
		if err := o.checkMetricsFile(); IsBadInput(err) {
			return err
		}
	}
	root, err := location.Open(o.Root)
	if err != nil || o.Root == "" {
		return nil //nolint:nilerr // the run meets this failure too, and writes it into the metrics
	}
	defer func() { _ = root.FS.Close() }()
	if o.MetricsFile != "" && root.Holds(o.MetricsFile) { // before the first night nothing marks a root
		return result.InsideRoot(o.MetricsFile, o.Root)
	}
	return result.CheckOutside(root, o.Root)
}

func (o NightlyOptions) checkMetricsFile() error {
	if location.IsStdout(o.MetricsFile) {
		return fault.BadInput("--metrics-file needs a file, for Prometheus to read; --json prints the figures")
	}
	// Among the dumps, only a name that is plainly no dump's is safe, tonight and later.
	dumps, file := path.Clean(location.Absolute(o.Dumps)), path.Clean(location.Absolute(o.MetricsFile))
	for dir := file; o.Dumps != "" && dir != path.Dir(dir); dir = path.Dir(dir) {
		if dir == dumps && (path.Dir(file) != dumps || path.Ext(file) != ".prom") {
			return fault.BadInput("%s is among the dumps, which are the input; choose another --metrics-file", o.MetricsFile)
		}
	}
	inputs := Partitioned{Input: o.Partition.Input}.reads()
	if path.Ext(file) != ".prom" { // a dump may be a link to it, and the dumps a pattern
		inputs = append(inputs, o.Dumps, o.Dumps+"/*")
	}
	return output.File{Location: o.MetricsFile, Overwrite: true, Inputs: inputs}.Check()
}
