package format

func inspectVertexList(file *File, head sample, opts Options) error {
	file.Layout, _ = detectLayout(head.text, opts)
	return nil
}

// readVertexList takes the first field of each row as a vertex, which need have no edge.
func readVertexList(p *parser) error {
	for rows := p.rows(); p.more(); {
		fields, err := rows.nextLine()
		if len(fields) > 0 {
			if err = p.checkID(fields[0]); err == nil {
				p.vertices.Add(fields[0])
				p.vertices.endRecord()
			}
		}
		p.reject(rows.line, err)
	}
	return nil
}
