package mr

import (
	"cmp"
	"slices"
)

// evictionSlack is the share of the budget freed beyond need, so that files are few and large.
const evictionSlack = 16

// evict makes room for bytes by moving what was last used before a round to files, the stalest
// first. Nothing leaves memory until it is safe in a file. It needs the lock.
func (s *store) evict(bytes int64, before int) error {
	if bytes <= s.room() && s.pinned <= s.budget {
		return nil
	}
	var stale []*entry
	for _, e := range s.entries {
		if e.lastRound < before && e.blank != nil {
			stale = append(stale, e)
		}
	}
	slices.SortFunc(stale, func(a, b *entry) int { return cmp.Compare(a.lastRound, b.lastRound) })
	for _, e := range stale {
		if bytes <= s.room() && s.pinned <= s.budget {
			break
		}
		if err := s.evictReplicas(e); err != nil {
			return err
		}
		if excess := bytes - s.room(); excess > 0 {
			leaving := e.resident(excess + s.budget/evictionSlack)
			if err := s.save(unsaved(leaving)); err != nil {
				return err
			}
			for _, saved := range leaving {
				s.unload(saved)
			}
		}
	}
	return nil
}

// leastEvictedBytes keeps the columns of small levels, which come and go by the thousand, out of files.
const leastEvictedBytes = 64 << 10

// evictReplicas spares those that the present round's tasks may be reading.
func (s *store) evictReplicas(e *entry) error {
	if e.column == nil || e.column.side || e.lastRound == s.round || e.bytes < leastEvictedBytes {
		return nil
	}
	err := s.snapshot(e, s.save)
	if err == nil {
		s.dropReplicas(e)
	}
	return err
}

// resident returns blocks in memory that add up to bytes, or all of them.
func (e *entry) resident(bytes int64) (blocks []*block) {
	for stored := range e.all {
		if bytes <= 0 {
			break
		}
		if stored.held() > 0 {
			blocks = append(blocks, stored)
			bytes -= stored.held()
		}
	}
	return blocks
}

func unsaved(blocks []*block) []*block {
	return slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool { return b.file != nil })
}
