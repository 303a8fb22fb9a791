package pipeline

import (
	"fmt"
	"slices"

	"kerf/internal/fault"
)

// warn tells the user of a guess, now and in the summary. The sentence names the flag that settles it.
// Under --strict it returns the error that ends the run.
func (s *session) warn(format string, args ...any) error {
	warning := fmt.Sprintf(format, args...)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.strict {
		return fault.BadInput("%s (--strict refuses what would be a warning)", warning)
	}
	if !slices.Contains(s.warnings, warning) {
		s.warnings = append(s.warnings, warning)
		s.options.report(Event{Stage: s.current, Notice: "warning: " + warning, Warning: true})
	}
	return nil
}

// warnAll raises several warnings, each a whole sentence.
func (s *session) warnAll(warnings ...string) error {
	for _, warning := range warnings {
		if err := s.warn("%s", warning); err != nil {
			return err
		}
	}
	return nil
}
