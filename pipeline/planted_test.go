package pipeline

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
)

var plantedCases = flag.Int("planted", 150, "how many problems with a planted solution to draw")

// A planted problem has limits that were fitted round a partition, so that they can be met.
type planted struct {
	parts   []int
	edges   map[[2]int]bool
	weights [][]int64 // by constraint
	sizes   []int64
	pins    map[int]int
	// In thousandths. minPart is negative if it is left to the default.
	imbalance, minPart int64
	options            PartitionOptions
}

func drawPlanted(t *testing.T, random *rand.Rand) *planted {
	k := 2 + random.IntN(6)
	n := k + random.IntN(1+random.IntN(200))
	p := &planted{edges: map[[2]int]bool{}, pins: map[int]int{}, sizes: slices.Repeat([]int64{1}, k), minPart: -1}
	if random.IntN(2) == 0 {
		for part := range p.sizes[1:] {
			p.sizes[part+1] = random.Int64N(4)
		}
	}
	members := make([][]int, k)
	for len(p.parts) < n { // whole rounds only, so that the parts have their shares
		for part, size := range p.sizes {
			for range size {
				if v := len(p.parts); len(members[part]) > 0 {
					p.edges[[2]int{members[part][random.IntN(len(members[part]))], v}] = true
				}
				members[part], p.parts = append(members[part], len(p.parts)), append(p.parts, part)
			}
		}
	}
	n = len(p.parts)
	for range random.IntN(3 * n) {
		if u, v := random.IntN(n), random.IntN(n); u != v {
			p.edges[[2]int{min(u, v), max(u, v)}] = true
		}
	}
	for range random.IntN(2) * random.IntN(n) {
		v := random.IntN(n)
		p.pins[v] = p.parts[v]
	}
	p.drawWeights(random)
	p.fitLimits(random)
	p.writeFiles(t)
	return p
}

// drawWeights draws up to three constraints: plain counts, marks, small weights, or a few heavy vertices.
func (p *planted) drawWeights(random *rand.Rand) {
	for range 1 + random.IntN(2)*random.IntN(3) {
		weights, kind := make([]int64, len(p.parts)), random.IntN(4)
		for v := range weights {
			weights[v] = []int64{1, random.Int64N(2), random.Int64N(10), 1 + random.Int64N(8)/7*random.Int64N(60)}[kind]
		}
		// One vertex of each part makes up what the part lacks, which leaves little slack.
		loads, most := p.loads(weights, p.parts), int64(1)
		for part, size := range p.sizes {
			most = max(most, (loads[part]+size-1)/max(size, 1))
		}
		for v, part := range p.parts {
			weights[v], loads[part] = weights[v]+most*p.sizes[part]-loads[part], most*p.sizes[part]
		}
		p.weights = append(p.weights, weights)
	}
}

func (p *planted) loads(weights []int64, parts []int) []int64 {
	loads := make([]int64, len(p.sizes))
	for v, part := range parts {
		loads[part] += weights[v]
	}
	return loads
}

func (p *planted) fitLimits(random *rand.Rand) {
	if p.imbalance = []int64{10, 30, 30, 100}[random.IntN(4)]; random.IntN(2) == 0 {
		p.minPart = 1000 - p.imbalance*(1+random.Int64N(2))
	}
}

func (p *planted) writeFiles(t *testing.T) {
	var edges, weights, pins strings.Builder
	names := []string{"a", "b", "c"}[:len(p.weights)]
	fmt.Fprintln(&weights, "vertex", strings.Join(names, " "))
	for v := range p.parts {
		fmt.Fprintln(&edges, v, v) // a loop names a vertex that has no edge
		for u := range v {
			if p.edges[[2]int{u, v}] {
				fmt.Fprintln(&edges, u, v)
			}
		}
		fmt.Fprint(&weights, v)
		for _, column := range p.weights {
			fmt.Fprint(&weights, " ", column[v])
		}
		fmt.Fprintln(&weights)
		if part, pinned := p.pins[v]; pinned {
			fmt.Fprintln(&pins, v, part)
		}
	}
	dir := t.TempDir()
	p.options = PartitionOptions{
		Inputs: []string{putFile(t, dir+"/edges", edges.String())}, K: len(p.sizes), Output: dir + "/out", Overwrite: true,
		Balance: strings.Join(names, ","), Input: InputOptions{Format: "edges", VertexWeights: putFile(t, dir+"/weights", weights.String())},
		Run: RunOptions{Workers: 1},
	}
	for _, size := range p.sizes {
		p.options.PartSizes = append(p.options.PartSizes, float64(size))
	}
	if len(p.pins) > 0 {
		p.options.Pins = putFile(t, dir+"/pins", "vertex part\n"+pins.String())
	}
}

// solve returns kerf's exit 3, if it gives up, and fails the test if its answer breaks a limit.
func (p *planted) solve(t *testing.T) (gaveUp error) {
	p.options.Imbalance = new(float64(p.imbalance) / 1000)
	if p.minPart >= 0 {
		p.options.MinPart = new(float64(p.minPart) / 1000)
	}
	_, err := Partition(t.Context(), p.options)
	if _, statErr := os.Stat(p.options.Output); IsUnbalanced(err) && statErr != nil {
		return err
	}
	graphtest.Check(t, err)
	exported, parts := exportedParts(t, p.options.Output), make([]int, len(p.parts))
	for v := range parts {
		if parts[v] = exported[strconv.Itoa(v)]; parts[v] != p.pins[v] && mapHas(p.pins, v) {
			t.Errorf("vertex %d left its pin", v)
		}
	}
	for part, size := range p.sizes {
		if slices.Contains(parts, part) != (size > 0) {
			t.Errorf("part %d has the share %d, and is empty: %v", part, size, size > 0)
		}
		for _, weights := range p.weights {
			even := p.loads(weights, p.parts)[part]
			if load := p.loads(weights, parts)[part]; load > even*(1000+p.imbalance)/1000 || load < even*p.minPart/1000 {
				t.Errorf("part %d weighs %d, where %d is even", part, load, even)
			}
		}
	}
	return nil
}

func mapHas(m map[int]int, key int) bool {
	_, has := m[key]
	return has
}

var advised = regexp.MustCompile(`; (?:--imbalance ([\d.]+) )?(?:--min-part ([\d.]+) )?would do`)

// follow takes the advice of a refusal.
func (p *planted) follow(t *testing.T, refusal error) {
	advice := advised.FindStringSubmatch(refusal.Error())
	if advice == nil {
		t.Fatalf("no advice in: %v", refusal)
	}
	for i, setting := range []*int64{&p.imbalance, &p.minPart} {
		if share, err := strconv.ParseFloat(advice[i+1], 64); err == nil {
			*setting = int64(1000*share + 0.5)
		}
	}
}

func TestPlantedLimitsAreMetOrRefused(t *testing.T) {
	drawn, gaveUp := map[int]int{}, map[int]int{}
	for seed := range *plantedCases {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			p := drawPlanted(t, rand.New(rand.NewPCG(uint64(seed), 0)))
			drawn[len(p.weights)]++
			if refusal := p.solve(t); refusal != nil {
				gaveUp[len(p.weights)]++
				t.Logf("%d vertices, %d pins, %d constraints, imbalance %d: %v", len(p.parts), len(p.pins), len(p.weights), p.imbalance, refusal)
				if p.follow(t, refusal); p.solve(t) != nil {
					t.Errorf("the advice did not do: %v", refusal)
				}
			}
		})
	}
	t.Logf("by the number of constraints, gave up on %v of %v", gaveUp, drawn)
	if 20*gaveUp[1] > drawn[1] || 4*(gaveUp[2]+gaveUp[3]) > drawn[2]+drawn[3] {
		t.Error("gave up too often")
	}
}
