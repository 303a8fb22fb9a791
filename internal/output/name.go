package output

import (
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"kerf/internal/fault"
)

// compressors has a nil for each compression that a name can promise and kerf cannot write.
var compressors = map[string]func(io.Writer) (io.WriteCloser, error){
	"gz":   func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	"xz":   func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) },
	"zst":  newZstd,
	"zstd": newZstd,
	"bz2":  nil, "deflate": nil, "lz4": nil, "snappy": nil, "zip": nil,
}

func newZstd(w io.Writer) (io.WriteCloser, error) {
	return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20))
}

func extension(name string) string { return strings.ToLower(strings.TrimPrefix(path.Ext(name), ".")) }

func checkCompression(name string) error {
	if open, known := compressors[extension(name)]; known && open == nil {
		return fault.BadInput("%s: kerf cannot write the compression %s; end the name in .gz, .zst or .xz", name, path.Ext(name))
	}
	return nil
}

// formats maps the extensions that name a format to that format.
var formats = map[string]string{
	"csv": "csv", "tsv": "tsv", "parquet": "parquet", "npy": "npy", "graph": "metis", "metis": "metis",
}

// Format returns the format to write a file in: the one that the user named with a flag, or else
// that of the file's name, or else TSV. It refuses one that is not among a command's choices.
func Format(name, flag, named string, choices []string) (string, error) {
	if named != "" {
		if !slices.Contains(choices, named) {
			return "", fault.BadInput("unknown %s %q: choose one of %s", flag, named, strings.Join(choices, ", "))
		}
		return named, nil
	}
	inner := name
	if _, compressed := compressors[extension(name)]; compressed {
		inner = strings.TrimSuffix(name, path.Ext(name))
	}
	format, known := formats[extension(inner)]
	switch {
	case !known:
		return "tsv", nil
	case !slices.Contains(choices, format):
		return "", fault.BadInput("%s: the name promises the format %s, but this command writes only %s", name, format, strings.Join(choices, ", "))
	}
	return format, nil
}
