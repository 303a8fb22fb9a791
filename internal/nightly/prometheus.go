package nightly

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/output"
)

// A Run is what the metrics file tells of one call.
type Run struct {
	Root     string // as the user wrote it
	Outcome  string
	Duration time.Duration
	Skipped  int // newer dumps that were passed over
	// Latest is the newest published night, or nil if there is none or the root could not be read.
	Latest *Night
}

// latestGauges describe the newest published night. One that its kind of partition lacks is NaN, and left out.
var latestGauges = []struct {
	name, help string
	value      func(*Night) float64
}{
	{"last_success_timestamp_seconds", "When the latest result was published.", func(n *Night) float64 { return float64(n.Finished.Unix()) }},
	{"cut", "Weight of the edges between parts.", func(n *Night) float64 { return onlyIf(n.Replication == 0, n.Cut) }},
	{"cut_ratio", "The cut over the weight of all edges.", func(n *Night) float64 { return onlyIf(n.Replication == 0, n.CutShare) }},
	{"replication", "Copies of a vertex, in a partition of edges.", func(n *Night) float64 { return onlyIf(n.Replication > 0, n.Replication) }},
	{"imbalance", "The largest part over the mean, less one.", func(n *Night) float64 { return n.Imbalance }},
	{"edge_imbalance", "The same for the sums of degrees.", func(n *Night) float64 { return onlyIf(n.Replication == 0, n.EdgeImbalance) }},
	{"moves", "Vertices, or edges, that changed part.", func(n *Night) float64 { return float64(n.Moved) }},
	{"moved_ratio", "The moves over the vertices, or edges, common to both nights.", func(n *Night) float64 { return n.MovedShare }},
	{"vertices", "Vertices of the graph.", func(n *Night) float64 { return float64(n.Vertices) }},
	{"edges", "Edges of the graph.", func(n *Night) float64 { return float64(n.Edges) }},
}

// WriteMetrics replaces a file with the run's figures in Prometheus's text format. If the latest
// night is unknown, its figures stay as the file had them, so that an alert on their age still fires.
func WriteMetrics(where string, run Run) error {
	page := metricsPage{labels: `root="` + escapeLabel(run.Root) + `"`}
	page.gauge("success", "Whether the last run ended well.", oneIf(run.Outcome == Published || run.Outcome == NothingNew))
	page.describe("outcome", "How the last run ended.")
	for _, outcome := range Outcomes {
		fmt.Fprintf(&page.Builder, "%soutcome{%s,outcome=%q} %v\n", metricPrefix, page.labels, outcome, oneIf(outcome == run.Outcome))
	}
	page.gauge("duration_seconds", "How long the last run took.", run.Duration.Seconds())
	page.gauge("last_run_timestamp_seconds", "When the last run ended.", float64(time.Now().Unix()))
	page.gauge("skipped_dumps", "Newer dumps that the last run passed over, as incomplete or misdated.", float64(run.Skipped))
	var earlier string
	if run.Latest == nil {
		earlier = readEarlier(where)
	}
	for _, gauge := range latestGauges {
		if run.Latest != nil {
			page.gauge(gauge.name, gauge.help, gauge.value(run.Latest))
		} else if value, found := page.find(earlier, gauge.name); found {
			page.gauge(gauge.name, gauge.help, value)
		}
	}
	return output.File{Location: where, Overwrite: true}.Write(func(w io.Writer) error {
		_, err := io.WriteString(w, page.String())
		return err
	})
}

const metricPrefix = "kerf_nightly_"

type metricsPage struct {
	strings.Builder
	labels string
}

func (p *metricsPage) describe(name, help string) {
	fmt.Fprintf(&p.Builder, "# HELP %[1]s %[2]s\n# TYPE %[1]s gauge\n", metricPrefix+name, help)
}

func (p *metricsPage) series(name string) string { return metricPrefix + name + "{" + p.labels + "} " }

func (p *metricsPage) gauge(name, help string, value float64) {
	if math.IsNaN(value) {
		return
	}
	p.describe(name, help)
	p.WriteString(p.series(name) + strconv.FormatFloat(value, 'f', -1, 64) + "\n")
}

// find returns a gauge's value on an earlier page.
func (p *metricsPage) find(earlier, name string) (float64, bool) {
	_, rest, _ := strings.Cut(earlier, "\n"+p.series(name))
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

func readEarlier(where string) string {
	at, err := location.Open(where)
	if err != nil {
		return ""
	}
	defer func() { _ = at.FS.Close() }()
	if info, err := at.FS.Stat(at.Path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	data, _ := hdfsio.ReadFile(at.FS, at.Path)
	return string(data)
}

func escapeLabel(value string) string {
	return strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(strings.ToValidUTF8(value, "\uFFFD"))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func onlyIf(condition bool, value float64) float64 {
	if condition {
		return value
	}
	return math.NaN()
}
