package report

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"kerf/internal/result"
)

// A bar is a labelled value, with its length as a percentage.
type bar struct {
	Label, Value string
	Length       float64
}

// A tile is a headline figure. Its first bar is the result's, and the second what to set it against.
type tile struct {
	Title, Value, Detail string
	Bars                 []bar
}

func against(ours, theirs float64, name string, format func(float64) string) []bar {
	most := max(ours, theirs)
	return []bar{{"this", format(ours), scaled(ours, most)}, {name, format(theirs), scaled(theirs, most)}}
}

func copies(x float64) string { return fmt.Sprintf("%.2f", x) }

// cost returns what the result tried to lower, what hashing comes to, and how to write both.
func cost(m *result.Manifest) (ours, hashed float64, format func(float64) string) {
	if m.Kind == result.KindEdge {
		return m.Metrics.Number("replication"), m.Metrics.Number("hash_replication"), copies
	}
	return m.Metrics.Number("cut_share"), m.Metrics.Number("hash_cut_share"), percent
}

func tilesOf(m *result.Manifest) []tile {
	ours, hashed, format := cost(m)
	first := tile{"Replication", format(ours), "copies of a vertex", against(ours, hashed, "hashing", format)}
	second := spreadTile("Vertex imbalance", "copies", m.Parts.Vertices)
	if m.Kind != result.KindEdge {
		first = tile{"Cut", format(ours), "of the edges", against(m.Metrics.Number("cut"), m.Metrics.Number("hash_cut"), "hashing", count)}
		if weighted(m) {
			first.Detail = "of the edges' weight"
		}
		second = spreadTile("Edge imbalance", "degree sums", m.Parts.DegreeSums)
	}
	tiles := []tile{first, spreadTile("Imbalance", loadUnit(m), unscaled(m.Parts.Loads, m.Parts.LoadScale)), second}
	for j, c := range m.Parts.Constraints {
		if j == 0 || c.Imbalance > m.Parts.Constraints[0].Imbalance && c.Imbalance == m.Metrics.Number("imbalance") {
			tiles[1] = constraintTile(c)
		}
	}
	if m.Options.PartSizes != nil { // the mean says nothing of unequal parts
		tiles[2].Value = percent(m.Metrics.Number("edge_imbalance"))
	}
	if m.Options.Previous != "" && m.Kind != result.KindEdge {
		return append(tiles, tile{
			"Moved", percent(m.Metrics.Number("moved_share")), "of the vertices",
			against(m.Metrics.Number("moved"), m.Metrics.Number("common"), "out of", count),
		})
	}
	detail := fmt.Sprintf("%s, %s", english.Plural(m.Run.Workers, "worker", ""), m.Run.Engine)
	stages := stageBars(m.Run)
	slices.SortStableFunc(stages, func(a, b bar) int { return int(100 * (b.Length - a.Length)) })
	return append(tiles, tile{"Time", seconds(m.Run.Seconds), detail, stages[:min(len(stages), 2)]})
}

func weighted(m *result.Manifest) bool { return m.Graph.EdgeWeight != float64(m.Graph.Edges) }

func loadUnit(m *result.Manifest) string {
	switch {
	case m.Kind == result.KindEdge:
		return "edges"
	case len(m.Parts.Constraints) > 0:
		return unitOf(m.Parts.Constraints[0].Name)
	}
	return unitOf(m.Options.Balance)
}

func unitOf(balance string) string {
	if balance == "edges" {
		return "degree sums"
	}
	return balance
}

func rangeBars(lightest, heaviest float64) []bar {
	bars := against(heaviest, lightest, "lightest", count)
	bars[0].Label = "heaviest"
	return bars
}

func constraintTile(c result.Constraint) tile {
	return tile{"Imbalance", percent(c.Imbalance), "in " + unitOf(c.Name), rangeBars(c.Range())}
}

func spreadTile[T int64 | float64](title, unit string, loads []T) tile {
	largest, mean := spread(loads)
	excess, lightest := 0.0, 0.0
	if mean > 0 {
		excess, lightest = largest/mean-1, float64(slices.Min(loads))
	}
	return tile{title, percent(excess), "in " + unit, rangeBars(lightest, largest)}
}

func spread[T int64 | float64](loads []T) (largest, mean float64) {
	for _, load := range loads {
		largest, mean = max(largest, float64(load)), mean+float64(load)
	}
	return largest, mean / float64(max(len(loads), 1))
}

func stageBars(run result.Run) (bars []bar) {
	for _, stage := range run.Stages {
		if stage.Seconds >= run.Seconds/1000 {
			bars = append(bars, bar{stage.Name, seconds(stage.Seconds), scaled(stage.Seconds, run.Seconds)})
		}
	}
	return bars
}

type levelRow struct {
	Number          int
	Vertices, Edges string
	Before, After   bar
	Time            bar
}

// levelRows lists the levels as they were refined, coarsest first.
func levelRows(m *result.Manifest) (rows []levelRow) {
	var mostCut, mostTime float64
	for _, level := range m.Levels {
		mostCut, mostTime = max(mostCut, float64(level.CutBefore), float64(level.CutAfter)), max(mostTime, level.Seconds)
	}
	cut := func(scaledCut int64) bar {
		return bar{Value: count(inUnits(scaledCut, m)), Length: scaled(float64(scaledCut), mostCut)}
	}
	for number, level := range slices.Backward(m.Levels) {
		rows = append(rows, levelRow{
			number, short(float64(level.Vertices)), short(float64(level.Edges)), cut(level.CutBefore), cut(level.CutAfter),
			bar{Value: seconds(level.Seconds), Length: scaled(level.Seconds, mostTime)},
		})
	}
	return rows
}

// inUnits undoes the scaling of a vertex partition's edge weights.
func inUnits(weight int64, m *result.Manifest) float64 {
	if m.Kind == result.KindEdge || m.Graph.WeightScale <= 0 {
		return float64(weight)
	}
	return float64(weight) / m.Graph.WeightScale
}

// A compared result is a row of the table of all results.
type compared struct {
	Entry
	Cost, Time bar
	Hashed     string
}

func compare(entries []Entry) (rows []compared) {
	mostCost, mostTime := map[string]float64{}, 0.0
	for _, e := range entries {
		ours, hashed, _ := cost(&e.Manifest)
		mostCost[e.Manifest.Kind], mostTime = max(mostCost[e.Manifest.Kind], ours, hashed), max(mostTime, e.Manifest.Run.Seconds)
	}
	for _, e := range entries {
		m := &e.Manifest
		ours, hashed, format := cost(m)
		label := count(m.Metrics.Number("cut")) + " cut"
		if m.Kind == result.KindEdge {
			label = "copies"
		}
		rows = append(rows, compared{
			e, bar{label, format(ours), scaled(ours, mostCost[m.Kind])},
			bar{Value: seconds(m.Run.Seconds), Length: scaled(m.Run.Seconds, mostTime)}, format(hashed),
		})
	}
	return rows
}

const mostListedParts = 2000

// A partTable has the numbers behind the charts of loads. Its columns are the series.
type partTable struct {
	Series   []series
	Rows     [][]float64
	Unlisted int64
}

func partTableOf(m *result.Manifest) partTable {
	k := len(m.Parts.Loads)
	table := partTable{Series: seriesOf(m), Rows: make([][]float64, min(k, mostListedParts)), Unlisted: int64(max(k-mostListedParts, 0))}
	for part := range table.Rows {
		for _, s := range table.Series {
			table.Rows[part] = append(table.Rows[part], s.values[part])
		}
	}
	return table
}
