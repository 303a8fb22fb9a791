package chance

// Bucket hashes a vertex to [0, n).
func (s Seed) Bucket(v int32, n int) int { return Below(s.Hash(uint64(v)), n) }

// HashEdge returns 64 random bits for the arc from u to v.
func (s Seed) HashEdge(u, v int32) uint64 { return s.Hash(uint64(u)<<32 | uint64(v)) }
