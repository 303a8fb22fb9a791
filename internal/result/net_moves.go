package result

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strconv"
	"unicode/utf8"

	"kerf/hdfsio"
	"kerf/internal/fault"
)

// MovesSince returns what a reader of an earlier night must do to reach this one, in the columns of [Result.Moves].
// It adds up the moves of the nights between, so it holds only what has changed. Where those do not lead
// from that night to this, as after a fresh start, it compares the two partitions.
func (r *Result) MovesSince(night string) (Rows, error) {
	if r.Night == "" {
		return nil, fault.BadInput("--since needs a directory of nightly results, and %s is a single result", r.Dir)
	}
	first, err := r.sibling(night)
	if err != nil {
		return nil, err
	} else if first == nil {
		return nil, fault.BadInput("%s has no result named %s: that night was not published, or is no longer kept (--keep); "+
			"kerf history lists the nights, and an export without --moves gives the whole partition", path.Dir(r.Dir), night)
	} else if first.Kind != r.Kind {
		return nil, fault.BadInput("%s is a result of kind %q, and %s of kind %q", night, first.Kind, r.Night, r.Kind)
	}
	net := netMoves{moves: map[[2]string]move{}, asText: first.Graph.IDType != "int64" || r.Graph.IDType != "int64", names: []string{"vertex"}}
	if r.Kind == KindEdge {
		net.names = []string{"source", "target"}
	}
	steps, err := r.stepsFrom(first)
	for _, step := range steps {
		err = cmp.Or(err, step(net.add))
	}
	return net.rows, err
}

// sibling opens another night of the same root, or returns nil.
func (r *Result) sibling(night string) (*Result, error) {
	dir := path.Join(path.Dir(r.Dir), path.Base(night))
	if manifest, err := ReadManifest(r.FS, dir); manifest == nil || manifest.Night != path.Base(night) {
		return nil, err
	}
	return OpenAt(r.FS, dir)
}

func (r *Result) stepsFrom(first *Result) (steps []Rows, err error) {
	for at := r; at.Night != first.Night; {
		steps = slices.Insert(steps, 0, at.Moves())
		var before *Result
		if at.Options.Previous != "" {
			if before, err = r.sibling(at.Options.Previous); err != nil {
				return nil, err
			}
		}
		if before == nil || !before.Created.Before(at.Created) {
			return []Rows{first.asMoves(true), r.asMoves(false)}, nil
		}
		at = before
	}
	return steps, nil
}

// asMoves gives a whole partition as moves to nowhere, or from there.
func (r *Result) asMoves(leaving bool) Rows {
	return func(visit func([]hdfsio.TableColumn) error) error {
		return r.Rows(PartTable)(func(columns []hdfsio.TableColumn) error {
			last := len(columns) - 1
			from, to := hdfsio.TableColumn{Values: slices.Repeat([]int32{NoPart}, Len(columns[last]))}, columns[last]
			if leaving {
				from, to = to, from
			}
			return visit(append(columns[:last:last], from, to))
		})
	}
}

type move struct{ from, to int32 }

// netMoves holds the first and the last part of each vertex or edge for which they differ.
type netMoves struct {
	moves  map[[2]string]move
	names  []string // of the columns of ids
	asText bool
}

func (n *netMoves) add(columns []hdfsio.TableColumn) error {
	from, _ := columns[len(columns)-2].Values.([]int32)
	to, _ := columns[len(columns)-1].Values.([]int32)
	for row := range from {
		var key [2]string
		for i := range n.names {
			switch ids := columns[i].Values.(type) {
			case []int64:
				key[i] = strconv.FormatInt(ids[row], 10)
			case []string:
				key[i] = string([]byte(ids[row])) // the batch's memory is not ours to keep
			}
		}
		net := move{from[row], to[row]}
		if earlier, hasMoved := n.moves[key]; hasMoved {
			net.from = earlier.from
		}
		if n.moves[key] = net; net.from == net.to {
			delete(n.moves, key)
		}
	}
	return nil
}

// rows gives the moves in order of id.
func (n *netMoves) rows(visit func([]hdfsio.TableColumn) error) error {
	number := func(id string) int64 {
		value, _ := strconv.ParseInt(id, 10, 64)
		return value
	}
	keys := slices.SortedFunc(maps.Keys(n.moves), func(a, b [2]string) int {
		if n.asText {
			return slices.Compare(a[:], b[:])
		}
		return cmp.Or(cmp.Compare(number(a[0]), number(b[0])), cmp.Compare(number(a[1]), number(b[1])))
	})
	binary := slices.ContainsFunc(keys, func(key [2]string) bool { return !utf8.ValidString(key[0]) || !utf8.ValidString(key[1]) })
	const batchRows = 1 << 16
	for start := 0; start == 0 || start < len(keys); start += batchRows {
		batch := keys[start:min(start+batchRows, len(keys))]
		var columns []hdfsio.TableColumn
		for i, name := range n.names {
			column := hdfsio.TableColumn{Name: name, Binary: binary, Values: mapped(batch, func(key [2]string) string { return key[i] })}
			if !n.asText {
				column.Values = mapped(batch, func(key [2]string) int64 { return number(key[i]) })
			}
			columns = append(columns, column)
		}
		err := visit(append(columns,
			hdfsio.TableColumn{Name: "from", Values: mapped(batch, func(key [2]string) int32 { return n.moves[key].from })},
			hdfsio.TableColumn{Name: "to", Values: mapped(batch, func(key [2]string) int32 { return n.moves[key].to })}))
		if err != nil {
			return err
		}
	}
	return nil
}

func mapped[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}
