package report

import (
	"math"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/result"
)

type point struct{ X, Y float64 }

func (p point) distance(q point) float64 {
	return math.Sqrt((p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y))
}

// approach moves two points by a share of what it would take to set them the wanted distance apart.
func approach(p, q *point, wanted, share float64) {
	distance := max(p.distance(*q), 1e-6)
	step := share * (distance - wanted) / distance / 2
	dx, dy := step*(p.X-q.X), step*(p.Y-q.Y)
	p.X, p.Y, q.X, q.Y = p.X-dx, p.Y-dy, q.X+dx, q.Y+dy
}

// layOut places the nodes so that their distances in the picture follow those in the graph, and
// their discs keep apart. It takes cubic time in the nodes, of which there are at most about 1,000.
func layOut(coarse result.Coarse, radii []float64) []point {
	points := relax(distances(coarse))
	for range 4 {
		fit(points, radii)
		separate(points, radii)
	}
	fit(points, radii)
	return points
}

// distances returns the shortest paths, on which a link is the longer the less it matters to its ends.
// A gap between parts keeps each together where the graph is too dense to have a shape of its own.
func distances(coarse result.Coarse) [][]float64 {
	n := len(coarse.Bands)
	heaviest, far := make([]int64, n), math.Inf(1)
	for _, link := range coarse.Links {
		heaviest[link[0]], heaviest[link[1]] = max(heaviest[link[0]], link[2]), max(heaviest[link[1]], link[2])
	}
	d := slices.Collect(slices.Chunk(slices.Repeat([]float64{far}, n*n), n))
	for _, link := range coarse.Links {
		length := math.Pow(float64(min(heaviest[link[0]], heaviest[link[1]])+1)/float64(max(link[2], 0)+1), 0.25)
		d[link[0]][link[1]], d[link[1]][link[0]] = length, length
	}
	mean := shortestPaths(d)
	for i, row := range d {
		for j := range row {
			apart := coarse.Bands[i] != coarse.Bands[j]
			switch {
			case row[j] == far && apart:
				row[j] = 1.5*mean + 1
			case row[j] == far:
				row[j] = mean/2 + 1
			case apart:
				row[j]++
			default:
				row[j] = math.Pow(row[j], min(max(mean/6, 0.4), 1))
			}
		}
	}
	return d
}

// shortestPaths is Floyd and Warshall's method. It returns the mean of the finite distances.
func shortestPaths(d [][]float64) (mean float64) {
	for via, onward := range d {
		for _, row := range d {
			if first := row[via]; !math.IsInf(first, 1) {
				for j, rest := range onward {
					if first+rest < row[j] {
						row[j] = first + rest
					}
				}
			}
		}
	}
	pairs := 0.0
	for i, row := range d {
		for _, distance := range row[:i] {
			if !math.IsInf(distance, 1) {
				mean, pairs = mean+distance, pairs+1
			}
		}
	}
	return mean / max(pairs, 1)
}

// relax minimises stress by stochastic gradient descent, as Zheng, Pawar and Goodman do in
// "Graph Drawing by Stochastic Gradient Descent".
func relax(d [][]float64) []point {
	const rounds, lastRate = 30, 0.05
	random, points, longest := chance.Seed(1).Stream(), make([]point, len(d)), 1.0
	var pairs []int32
	for i, row := range d {
		points[i] = point{float64(random.Below(1<<20)) / (1 << 20), float64(random.Below(1<<20)) / (1 << 20)}
		for j, distance := range row[:i] {
			pairs, longest = append(pairs, int32(i*len(d)+j)), max(longest, distance)
		}
	}
	for round := range rounds {
		rate := longest * longest * math.Pow(lastRate/(longest*longest), float64(round)/(rounds-1))
		random.Shuffle(pairs)
		for _, pair := range pairs {
			i, j := int(pair)/len(d), int(pair)%len(d)
			approach(&points[i], &points[j], d[i][j], min(rate/(d[i][j]*d[i][j]), 1))
		}
	}
	return points
}

// fit scales and centres the points in the picture.
func fit(points []point, radii []float64) {
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = point{min(low.X, p.X), min(low.Y, p.Y)}, point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	scale := (drawingSide - 2*slices.Max(radii) - 8) / max(high.X-low.X, high.Y-low.Y, 1e-9)
	for i, p := range points {
		points[i] = point{drawingSide/2 + scale*(p.X-(low.X+high.X)/2), drawingSide/2 + scale*(p.Y-(low.Y+high.Y)/2)}
	}
}

// separate pushes overlapping discs apart.
func separate(points []point, radii []float64) {
	for range 10 {
		for i := range points {
			for j := range i {
				if wanted := radii[i] + radii[j] + 1.5; points[i].distance(points[j]) < wanted {
					approach(&points[i], &points[j], wanted, 1)
				}
			}
		}
	}
}
