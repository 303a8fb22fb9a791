package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"kerf/jobs/simulate"
)

// A stay is one row of the distribution of steps that a walker stays in one part.
type stay struct {
	Steps int32 `json:"steps"`
	Count int64 `json:"count"`
	// AtLeast is the share of stays that are this long or longer, which the paper plots.
	AtLeast float64 `json:"share_at_least"`
}

func staysOf(walks simulate.Walks) (stays []stay, count int64) {
	for _, n := range walks.Stays {
		count += n
	}
	longer := count
	for _, steps := range slices.Sorted(maps.Keys(walks.Stays)) {
		stays = append(stays, stay{steps, walks.Stays[steps], float64(longer) / float64(count)})
		longer -= walks.Stays[steps]
	}
	return stays, count
}

func describeStays(stays []stay) string {
	var shares []string
	for _, steps := range []int32{2, 5, 10, 20, 50, 100, 1000} {
		if at := slices.IndexFunc(stays, func(s stay) bool { return s.Steps >= steps }); at >= 0 {
			shares = append(shares, fmt.Sprintf("%d+: %s", steps, percent(stays[at].AtLeast)))
		}
	}
	return cmp.Or(strings.Join(shares, ", "), "all of one step")
}

func (t *comparison) walk() (any, error) {
	o := simulate.WalkOptions{
		Walkers: int32(cmp.Or(t.Walkers, defaultWalkers)), Steps: int32(cmp.Or(t.Steps, defaultSteps)),
		Restart: t.Restart, Seed: t.seed.With(-1),
	}
	ours, err := simulate.Walk(t.rt, t.given, o)
	if err != nil {
		return nil, err
	}
	hashed, err := simulate.Walk(t.rt, t.baseline, o)
	if err != nil {
		return nil, err
	}
	steps := float64(o.Walkers) * float64(o.Steps)
	crossings, hashCrossings := float64(ours.Messages)/steps, float64(hashed.Messages)/steps
	stays, count := staysOf(ours)
	hashStays, hashCount := staysOf(hashed)
	t.text.row("walk", "%s walkers took %s steps each", humanize.Comma(int64(o.Walkers)), humanize.Comma(int64(o.Steps)))
	t.text.row("crossings", "%.4f a step (hashing: %.4f)", crossings, hashCrossings)
	t.text.row("stays", "%.2f steps in the mean (hashing: %.2f); %s", steps/float64(count), steps/float64(hashCount), describeStays(stays))
	return struct {
		costs
		Walkers       int32   `json:"walkers"`
		Steps         int32   `json:"steps"`
		Restart       float64 `json:"restart"`
		Crossings     float64 `json:"crossings_per_step"`
		HashCrossings float64 `json:"hash_crossings_per_step"`
		MeanStay      float64 `json:"mean_stay"`
		HashMeanStay  float64 `json:"hash_mean_stay"`
		Stays         []stay  `json:"stay_distribution"`
		HashStays     []stay  `json:"hash_stay_distribution"`
	}{
		t.compareCosts(ours.Traffic, hashed.Traffic, "steps"), o.Walkers, o.Steps, o.Restart, crossings, hashCrossings,
		steps / float64(count), steps / float64(hashCount), stays, hashStays,
	}, nil
}

func (t *comparison) pageRank(writeRanks rankWriter) (any, error) {
	// Every iteration costs the same, so one is enough of hashing's.
	hashed, err := simulate.RankVertices(t.rt, t.baseline, simulate.PageRankOptions{Iterations: 1})
	if err != nil {
		return nil, err
	}
	hashed.Ranks.Drop(t.rt)
	ours, err := simulate.RankVertices(t.rt, t.given, simulate.PageRankOptions{Iterations: t.Iterations})
	if err == nil && writeRanks != nil {
		err = writeRanks(t.rt, t.vertexIDs, ours.Ranks)
	}
	if err != nil {
		return nil, err
	}
	rounds := int64(ours.Iterations)
	all := simulate.Traffic{Messages: rounds * hashed.Messages}
	for _, load := range hashed.Loads {
		all.Loads = append(all.Loads, rounds*load)
	}
	t.text.row("pagerank", "%d iterations; the highest rank is %.6g, of vertex %q", rounds, ours.TopRank, t.vertexIDs.Name(t.rt, int(ours.Top)))
	c := t.compareCosts(ours.Traffic, all, "arcs")
	if !t.PlacesEdges() {
		t.text.row("combined", "%s, if a rank goes once to each part (hashing: %s)", humanize.Comma(ours.Combined), humanize.Comma(rounds*hashed.Combined))
	}
	return struct {
		costs
		Iterations   int64 `json:"iterations"`
		PerIteration int64 `json:"messages_per_iteration"`
		Combined     int64 `json:"combined_messages"`
		HashCombined int64 `json:"hash_combined_messages"`
	}{c, rounds, ours.Messages / rounds, ours.Combined, rounds * hashed.Combined}, nil
}

func (t *comparison) triangles() (any, error) {
	ours, err := simulate.Triangles(t.rt, t.given)
	if err != nil {
		return nil, err
	}
	hashed, err := simulate.Triangles(t.rt, t.baseline)
	if err != nil {
		return nil, err
	}
	t.text.row("triangles", "%s; clustering coefficient %.4f; transitivity %.4f", humanize.Comma(ours.Triangles), ours.Clustering, ours.Transitivity)
	c := t.compareCosts(ours.Traffic, hashed.Traffic, "ids compared")
	t.text.row("ids sent", "%s in those messages (hashing: %s)", humanize.Comma(ours.IDsSent), humanize.Comma(hashed.IDsSent))
	return struct {
		costs
		Triangles    int64   `json:"triangles"`
		Clustering   float64 `json:"clustering_coefficient"`
		Transitivity float64 `json:"transitivity"`
		IDsSent      int64   `json:"ids_sent"`
		HashIDsSent  int64   `json:"hash_ids_sent"`
	}{c, ours.Triangles, ours.Clustering, ours.Transitivity, ours.IDsSent, hashed.IDsSent}, nil
}
