package ingest

import (
	"math"

	"kerf/internal/format"
	"kerf/internal/graph"
)

// contents sums up records, for the jobs that follow to plan by.
type contents struct {
	Least, Most   int64 // of the integer ids
	TextID        string
	TextBytes     int64
	EdgeWeights   bool
	VertexWeights bool
	Weights       weightStats // only under SumRepeats

	// Sample has evenly spaced ids, one to a record, and Sources says which of them an arc leaves.
	Sample  format.Records
	Sources []bool
	next    int // the place of the next sample in the next batch
}

func noContents() contents {
	return contents{Least: math.MaxInt64, Most: math.MinInt64, Sample: format.Records{Vertices: true}}
}

// sampleStride returns the ids from one sample to the next. It is odd, so that the sample takes both
// ends of edges in turn.
func sampleStride(ids int64) int {
	const leastStride, mostSamples = 1021, 1 << 18
	return int(max(leastStride, ids/mostSamples|1))
}

func (c *contents) note(batch *format.Records, p parseParams) {
	widen(c, batch.Small)
	widen(c, batch.Wide)
	c.TextBytes += int64(len(batch.Text))
	for i := 0; c.TextID == "" && i < len(batch.Ends); i++ {
		if _, integer := format.ParseInteger(batch.AppendID(nil, i)); !integer {
			c.TextID = string(batch.AppendID(nil, i))
		}
	}
	var id []byte
	for ; c.next < batch.IDs(); c.next += p.SampleStride {
		id = batch.AppendID(id[:0], c.next)
		c.Sample.Add(id)
		c.Sources = append(c.Sources, !batch.Vertices && (!p.Directed || c.next%2 == 0))
	}
	c.next -= batch.IDs()
	if batch.Vertices {
		c.VertexWeights = c.VertexWeights || len(batch.Weights) > 0
		return
	}
	c.EdgeWeights = c.EdgeWeights || len(batch.Weights) > 0
	if p.SumRepeats {
		c.Weights.addAll(batch.Weights)
		c.Weights.addOnes(int64(batch.Len() - len(batch.Weights)))
	}
}

func widen[T uint32 | int64](c *contents, ids []T) {
	least, most := c.Least, c.Most
	for _, id := range ids {
		if int64(id) < least || int64(id) > most {
			least, most = min(least, int64(id)), max(most, int64(id))
		}
	}
	c.Least, c.Most = least, most
}

func (c *contents) merge(other *contents) {
	c.Least, c.Most = min(c.Least, other.Least), max(c.Most, other.Most)
	if c.TextID == "" {
		c.TextID = other.TextID
	}
	c.TextBytes += other.TextBytes
	c.EdgeWeights = c.EdgeWeights || other.EdgeWeights
	c.VertexWeights = c.VertexWeights || other.VertexWeights
	c.Weights.merge(other.Weights)
	var id []byte
	for i := range other.Sample.IDs() {
		id = other.Sample.AppendID(id[:0], i)
		c.Sample.Add(id)
	}
	c.Sources = append(c.Sources, other.Sources...)
}

// A sample shows how the ids are spread.
type sample struct {
	// distinct and sources are sorted. sources has the ids that arcs leave, with their repeats.
	distinct, sources *graph.IDs
	// hubShare is the share of all ids in the records that the commonest may have.
	hubShare float64
}

func (c *contents) sortSample(buckets int) sample {
	ids := listIDs(&graph.IDs{}, &c.Sample, c.TextID != "")
	order := ids.Order()
	var distinct, sources []int32
	var repeats, most int
	for i, at := range order {
		if repeats++; i == 0 || !ids.Equal(int(at), int(order[i-1])) {
			distinct, repeats = append(distinct, at), 1
		}
		if most = max(most, repeats); c.Sources[at] {
			sources = append(sources, at)
		}
	}
	// Every owner gets the sources, so they are thinned to what the bounds of so many buckets need.
	const perBucket = 64
	stride := max(1, len(sources)/(perBucket*buckets))
	for i := range len(sources) / stride {
		sources[i] = sources[i*stride]
	}
	sources = sources[:len(sources)/stride]
	const deviations = 3
	hits := float64(most) + deviations*math.Sqrt(float64(most))
	return sample{ids.Pick(distinct), ids.Pick(sources), min(1, hits/float64(len(order)))}
}

// listIDs returns a batch's ids as strings or as integers, in the room of buffer.
func listIDs(buffer *graph.IDs, batch *format.Records, asText bool) *graph.IDs {
	buffer.Reset()
	for _, id := range batch.Small {
		buffer.Ints = append(buffer.Ints, int64(id))
	}
	buffer.Ints, buffer.Text = append(buffer.Ints, batch.Wide...), append(buffer.Text, batch.Text...)
	for _, end := range batch.Ends {
		buffer.Ends = append(buffer.Ends, int64(end))
	}
	if asText {
		return buffer.AsText()
	}
	return buffer
}
