package format

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"regexp"
	"slices"

	"kerf/internal/source"
)

// binaryFormat knows the columnar formats by their first bytes, and names the binary formats that kerf cannot read.
func binaryFormat(head []byte) (format Format, stream bool, err error) {
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	marked := func(mark string) bool { // by letters that a name may begin with too
		return begins(mark) && (len(head) == len(mark) || !source.IsText(head[:min(len(head), 64)]) || head[len(mark)] < '\t')
	}
	switch {
	case marked("PAR1"):
		return Parquet, false, nil
	case marked("ARROW1"):
		return Arrow, false, nil
	case begins("\xff\xff\xff\xff"):
		return Arrow, true, nil
	case marked("ORC") || begins("ORC") && !source.IsText(head):
		return ORC, false, nil
	case begins("Obj\x01") && bytes.Contains(head, []byte("avro.")):
		return Avro, false, nil
	case begins("\x93NUMPY"):
		return NPY, false, nil
	case marked("SEQ") && len(head) > 4 && head[3] > ctrlA && head[3] < '\t':
		err = errors.New("this is a Hadoop SequenceFile; convert it in Spark with " +
			`spark.sparkContext.sequenceFile(PATH).toDF(["src", "dst"]).write.parquet(NEW)`)
	case marked("PARE"):
		err = errors.New("this Parquet file is encrypted")
	case begins("PK\x03\x04"):
		err = errors.New("this is a zip archive, an Excel workbook or NumPy's .npz; unpack it, or save the sheet as CSV")
	case len(head) > 263 && string(head[257:262]) == "ustar" && head[99] == 0:
		err = errors.New("this is a tar archive; unpack it, and give the file inside")
	}
	return "", false, err
}

func isColumnar(head []byte) bool {
	format, _, _ := binaryFormat(head)
	return format != ""
}

// detectFormat tells text formats apart: by their marks first, then by the name, then by the shape of the lines.
func detectFormat(file *File, head sample, opts Options) (Format, error) {
	extension := path.Ext(source.PlainName(file.Name))
	named := func(extensions ...string) bool { return slices.Contains(extensions, extension) }
	first, _ := firstContentLine(head.text, opts.comments())
	size, _ := matrixSize(head.text)
	_, _, isDIMACS := dimacsProblem(head.text)
	if err := refuseOtherText(first); err != nil {
		return "", err
	}
	switch {
	case matrixBanner(head.text) != "", named(".mtx") && size != nil && size[0] == size[1]:
		return MatrixMarket, nil
	case isDIMACS:
		return DIMACS, nil
	case jsonObjectStart.Match(first):
		return JSONLines, nil
	case named(".v"):
		return VertexList, nil
	case opts.namesColumns() || opts.Header != HeaderDetect && !named(".adj", ".adjlist") || len(first) == 0:
		return EdgeList, nil
	case named(".hgr", ".hmetis"):
		return "", errHypergraph
	case named(".adj", ".adjlist", ".adjacency"):
		return cmp.Or(weightedAdjacency(file, head, opts), Adjacency), nil
	case looksLikeMetis(head, named(".graph", ".metis", ".mgraph", ".chaco"), opts.comments()):
		return METIS, nil
	case declaresBipartite(head.text), named(".e", ".el", ".edges", ".edgelist", ".konect"):
		return EdgeList, nil
	}
	return detectByLines(file, head, opts)
}

// tableFormat tells JSON Lines from delimited text, in a file that is known to be a table.
func tableFormat(head sample, opts Options, delimited Format) Format {
	if first, _ := firstContentLine(head.text, opts.comments()); jsonObjectStart.Match(first) {
		return JSONLines
	}
	return delimited
}

// detectByLines tells a table from the formats whose lines are of any length.
func detectByLines(file *File, head sample, opts Options) (Format, error) {
	if index, err := looksLikeEdgeIndex(file, head, opts); index || err != nil {
		return EdgeIndex, err
	}
	if findCounts(head, file, opts).Line > 0 || hasListColumn(head, opts) {
		return EdgeList, nil
	}
	if err := refuseHypergraph(head, opts); err != nil {
		return "", err
	}
	if format := weightedAdjacency(file, head, opts); format != "" {
		return format, nil
	}
	if adjacency, err := looksLikeAdjacency(file, head, opts); adjacency || err != nil {
		return Adjacency, err
	}
	return EdgeList, nil
}

var jsonObjectStart = regexp.MustCompile(`^\{\s*("|\}|$)`)

// otherText has the first lines of graph formats whose words would pass for an edge list's names.
var otherText = []struct {
	name  string
	start *regexp.Regexp
}{
	{"XML or HTML, such as GraphML or GEXF", regexp.MustCompile(`(?i)^<(\?xml|!doctype|html|graphml|gexf)`)},
	{"GML", regexp.MustCompile(`^(graph\s*\[|Creator ")`)},
	{"Graphviz's DOT", regexp.MustCompile(`^(strict )?(di)?graph\b[^,\t]*\{`)},
	{"a Pajek network", regexp.MustCompile(`(?i)^\*(vertices|network)\b`)},
	{"Ligra's format of offsets and targets", regexp.MustCompile(`^(Weighted)?Adjacency(Graph|Hypergraph)$`)},
	{"a pointer of Git LFS, not the data", regexp.MustCompile(`^version https://git-lfs`)},
	{"one JSON document, not JSON Lines", regexp.MustCompile(`^\[\s*([{\[]|$)`)},
}

func refuseOtherText(first []byte) error {
	const advice = "; write the graph as an edge list, one edge a line"
	for _, other := range otherText {
		if other.start.Match(first[:min(len(first), 200)]) {
			return errors.New("this is " + other.name + advice)
		}
	}
	return nil
}

// contentLines returns the first lines that are neither blank nor comments, each as the one field of a row.
func contentLines(text []byte, comments string, most int) []row {
	var found []row
	for lines := scanText(text); len(found) < most && lines.more(); {
		if line := trim(lines.next()); len(line) > 0 && !isComment(line, comments) {
			found = append(found, row{line: lines.number, fields: [][]byte{line}})
		}
	}
	return found
}

func firstContentLine(text []byte, comments string) (line []byte, number int64) {
	for _, first := range contentLines(text, comments, 1) {
		line, number = first.fields[0], first.line
	}
	return line, number
}
