package nightly

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"kerf/internal/result"
)

// Dump returns what the latest result was made from. Of an early result only the name is known.
func (s *State) Dump() result.Dump {
	dump := s.Manifest.Dump
	if dump.Name = cmp.Or(dump.Name, s.Latest); s.Latest != "" {
		dump.Signature = cmp.Or(s.History[s.latestInHistory()].DumpSignature, dump.Signature)
	}
	return dump
}

func (s *State) latestInHistory() int {
	return slices.IndexFunc(s.History, func(n Night) bool { return n.Name == s.Latest })
}

// started returns when the latest result's run began.
func (s *State) started() time.Time {
	return s.Manifest.Created.Add(-time.Duration(s.Manifest.Run.Seconds * float64(time.Second)))
}

// Adopt notes in the history that a dump holds the graph of the latest result, so that it need not be read again.
func (s *State) Adopt(dump Dump) { s.History[s.latestInHistory()].DumpSignature = dump.Signature }

// NameFor returns the name of a dump's result: its own, and then NAME.r2, NAME.r3 for each further result.
// A published result is never replaced, since its readers know it by its name. Those after the
// latest are the exception, since whoever moved the pointer back has given them up.
func (s *State) NameFor(dump Dump) string {
	upToLatest := s.History[:1+s.latestInHistory()]
	name := dump.Name
	for revision := 2; slices.ContainsFunc(upToLatest, func(n Night) bool { return n.Name == name && n.Outcome == Published }); revision++ {
		name = fmt.Sprintf("%s.r%d", dump.Name, revision)
	}
	return name
}
