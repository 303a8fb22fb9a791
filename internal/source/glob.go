package source

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"kerf/internal/fault"
)

func isGlob(name string) bool { return strings.ContainsAny(name, "*?[{") }

// expandBraces turns "a{b,c}" into "ab" and "ac", as Hadoop's globs do.
func expandBraces(pattern string) []string {
	closing := strings.IndexByte(pattern, '}')
	opening := strings.LastIndexByte(pattern[:max(closing, 0)], '{')
	if opening < 0 {
		return []string{pattern}
	}
	var patterns []string
	for choice := range strings.SplitSeq(pattern[opening+1:closing], ",") {
		patterns = append(patterns, expandBraces(pattern[:opening]+choice+pattern[closing+1:])...)
	}
	return patterns
}

// glob returns the paths that match a clean pattern. Wildcards skip what a directory's listing would.
func (l *lister) glob(pattern string) ([]string, error) {
	if !strings.ContainsAny(pattern, "*?[") {
		_, err := l.fsys.Stat(pattern)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
		return []string{pattern}, err
	}
	dirs, err := l.glob(path.Dir(pattern))
	if err != nil {
		return nil, err
	}
	var matches []string
	for _, dir := range dirs {
		found, err := l.matchIn(dir, path.Base(pattern))
		if err != nil {
			return nil, err
		}
		matches = append(matches, found...)
	}
	return matches, nil
}

func (l *lister) matchIn(dir, pattern string) ([]string, error) {
	if info, err := l.fsys.Stat(dir); err != nil || !info.IsDir() {
		return nil, err
	}
	entries, err := l.listFinished(dir)
	if err != nil {
		return nil, err
	}
	if pattern[0] != '_' && pattern[0] != '.' {
		entries = slices.DeleteFunc(entries, isHidden)
	}
	var matches []string
	for _, entry := range entries {
		matched, err := path.Match(pattern, entry.Name())
		if err != nil {
			return nil, fault.BadInput("%s: %w", l.prefix+path.Join(dir, pattern), err)
		}
		if matched {
			matches = append(matches, path.Join(dir, entry.Name()))
		}
	}
	return matches, nil
}
