package hdfsio

// LimitReplicas returns a file system whose new files have at most so many copies, to be used and
// closed in place of fsys.
func LimitReplicas(fsys FS, replicas int) FS {
	h, ok := fsys.(*hdfsFS)
	if !ok {
		return fsys
	}
	return h.with(func(s *hdfsSettings) { s.replication = min(s.replication, int64(replicas)) })
}

// with returns a view that shares the connections. Only one of the two may be closed.
func (h *hdfsFS) with(change func(*hdfsSettings)) *hdfsFS {
	settings := *h.hdfsSettings
	change(&settings)
	return &hdfsFS{hdfsSettings: &settings, service: h.service, encrypted: h.encrypted, clients: h.clients, logClient: h.logClient, blocks: h.blocks}
}
