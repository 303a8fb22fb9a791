package pipeline

import (
	"context"
	"fmt"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"kerf/internal/graph/edgepart"
	"kerf/jobs/evaluate"
)

// EvaluateOptions configure [Evaluate].
type EvaluateOptions struct {
	Partitioned
	// Balance is what the imbalance of a vertex partition is of, as in [PartitionOptions]. The default is what
	// a result balanced, whose limits are then checked, and for another tool's partition the vertices' weights if they have any.
	Balance string
	Run     RunOptions
}

// An Evaluation has a partition's main figures, which docs/metrics.md defines. It prints as the
// command line's answer, and encodes as its --json, which has them all.
type Evaluation struct {
	Vertices, Edges int64
	K               int
	// Cut is zero in an edge partition, and Replication in a vertex partition.
	Cut, Replication                        float64
	Imbalance, Modularity, CrossingsPerStep float64
	// MinPart is the weight of a vertex partition's lightest part, as a share of its even weight.
	MinPart float64

	answer
}

// Evaluate measures any partition of a graph's vertices or edges. One that leaves some out is bad input.
func Evaluate(ctx context.Context, options EvaluateOptions) (*Evaluation, error) {
	s, err := startSession(ctx, options.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	s.needs = evaluate.Memory
	balance, err := options.planBalance(s)
	if err != nil {
		return nil, err
	}
	p, err := s.readPartitioned(options.Partitioned)
	if err != nil {
		return nil, err
	}
	s.stage("measure")
	e := &Evaluation{Vertices: p.facts.Vertices, Edges: p.facts.Edges, K: p.K}
	if p.PlacesEdges() {
		err = e.measureEdges(s, p)
	} else {
		err = e.measureVertices(s, p, balance)
	}
	if err != nil {
		return nil, err
	}
	return e, nil
}

func (e *Evaluation) measureVertices(s *session, p *partitionedGraph, balance string) error {
	balance, judged, err := p.judge(s, balance)
	if err != nil {
		return err
	}
	options := evaluate.Options{K: p.K, WeightScale: p.facts.WeightScale, VertexWeightScale: p.vertexWeightScale}
	f, err := evaluate.Column(s.rt, p.graph, p.VertexParts, options)
	if err != nil {
		return err
	}
	rule := p.rule()
	var rows [][]int64
	var degreeSums []int64
	for i, part := range f.Parts {
		rows = append(rows, []int64{part.Vertices, part.DegreeSum, part.InnerEdges, part.CutEdges, part.BorderVertices, part.Pieces})
		f.Parts[i].Weight, degreeSums = judged[0].Unscaled(judged[0].Loads[i]), append(degreeSums, part.DegreeSum)
	}
	f.EdgeImbalance = rule.judge(balanceEdges, 1, degreeSums).Imbalance
	if f.Imbalance, e.MinPart = worstOf(judged); rule.shares == nil {
		p.noteEmptyParts(rows)
	}
	text := p.begin()
	text.row("cut", "%s, %s of the total (hashing would cut %s)", withCommas(f.Cut),
		percent(f.CrossingsPerStep), percent(rule.hashCutShare()))
	text.balance(judged, fmt.Sprintf("; edge imbalance %s; variance %.3g", percent(f.EdgeImbalance), f.BalanceVariance))
	held := text.limits(judged)
	text.row("ratio cut", "%.6g", f.RatioCut)
	text.structure(f.Modularity, f.CrossingsPerStep, f.CommunicationVolume, f.Pieces, f.ConnectedParts)
	text.partRows("vertices\tdegree sum\tinner edges\tcut edges\tborder\tpieces", rows)
	e.Cut, e.Imbalance, e.Modularity, e.CrossingsPerStep = f.Cut, f.Imbalance, f.Modularity, f.CrossingsPerStep
	e.answer = answer{text.String(), struct {
		heading
		Balance     string              `json:"balance"`
		Improvement *float64            `json:"vertex_cut_improvement"` // null, as in the paper: no vertex is cut
		MinPart     float64             `json:"min_part"`
		Constraints []constraintSummary `json:"constraints"`
		LimitsHeld  *bool               `json:"limits_held"`
		evaluate.Figures
	}{p.heading(), balance, nil, e.MinPart, summarizeConstraints(judged), held, f}}
	return nil
}

func (e *Evaluation) measureEdges(s *session, p *partitionedGraph) error {
	f, err := edgepart.Measure(s.rt, p.Edges())
	if err != nil {
		return err
	}
	var rows [][]int64
	var mirrors int64
	for _, part := range f.Parts {
		rows = append(rows, []int64{part.Edges, part.Vertices, part.Masters, part.CutVertices, part.Pieces})
		mirrors += part.Vertices - part.Masters
	}
	p.noteEmptyParts(rows)
	text := p.begin()
	text.row("replication", "%.4f copies of a vertex; vertex-cut improvement %.4f", f.Replication, f.VertexCutImprovement)
	text.row("imbalance", "%s in edges; variance %.3g", percent(f.Imbalance), f.BalanceVariance)
	if p.Directed {
		text.row("traffic cost", "%s; outlying portion %.4f; epsilon %.4f", humanize.Comma(f.TrafficCost), f.OutlyingPortion, f.Epsilon)
	}
	text.structure(f.Modularity, f.CrossingsPerStep, mirrors, f.Pieces, f.ConnectedParts)
	text.partRows("edges\tvertices\tmasters\tcut vertices\tpieces", rows)
	e.Replication, e.Imbalance, e.Modularity, e.CrossingsPerStep = f.Replication, f.Imbalance, f.Modularity, f.CrossingsPerStep
	e.answer = answer{text.String(), struct {
		heading
		Volume int64 `json:"communication_volume"`
		edgepart.Figures
	}{p.heading(), mirrors, f}}
	return nil
}

// noteEmptyParts warns of rows that begin with a zero, which a table numbered from 1 gives.
func (p *partitionedGraph) noteEmptyParts(rows [][]int64) {
	for part, row := range rows {
		if row[0] == 0 {
			p.notes = append(p.notes, fmt.Sprintf("part %d is empty; parts are numbered from 0, and empty ones count in the imbalance", part))
			return
		}
	}
}

// structure writes the figures that both kinds of partition have.
func (t *summaryText) structure(modularity, crossings float64, volume, pieces int64, connected int) {
	t.row("modularity", "%.4f", modularity)
	t.row("crossings", "%.4f a step of a random walk", crossings)
	t.row("volume", "%s values to send, if each vertex sends one to each part that needs it", humanize.Comma(volume))
	t.row("pieces", "%s; connected parts: %d", humanize.Comma(pieces), connected)
}

const mostPartRows = 64

// partRows writes a table with a row for each part. The headings are separated by tabs.
func (t *summaryText) partRows(headings string, rows [][]int64) {
	table := tabwriter.NewWriter(t, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintf(table, "\npart\t%s\t\n", headings)
	for part, row := range rows[:min(len(rows), mostPartRows)] {
		line := fmt.Sprint(part)
		for _, value := range row {
			line += "\t" + humanize.Comma(value)
		}
		_, _ = fmt.Fprintln(table, line+"\t")
	}
	_ = table.Flush() // a strings.Builder cannot fail
	if len(rows) > mostPartRows {
		fmt.Fprintf(&t.Builder, "  and %d more, which --json lists\n", len(rows)-mostPartRows)
	}
}
