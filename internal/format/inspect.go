package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"kerf/internal/fault"
	"kerf/internal/source"
)

// A sample is the first lines of a file, as UTF-8.
type sample struct {
	text  []byte
	whole bool // it is all of the file
}

const sampleBytes = 64 << 10

// Inspect learns from the top of a file how to read it as a graph, or as a list of vertices if it is marked so.
func Inspect(file File, opts Options) (File, error) {
	if file.VerticesOnly {
		opts = opts.forTables()
	}
	head, err := file.readSample(opts)
	if err != nil {
		return file, err
	}
	if err := file.chooseFormat(head, opts); err != nil {
		return file, file.explain(err)
	}
	if err = readers[file.Format].inspect(&file, head, opts); err == nil && !file.Format.isTable() && !file.VerticesOnly {
		err = file.chooseSides(opts)
	}
	return file, file.explain(cmp.Or(file.checkDirectoryKeys(opts), err))
}

// chooseFormat lets the user overrule all but the mark of a binary format, and an empty file.
func (f *File) chooseFormat(head sample, opts Options) (err error) {
	switch {
	case f.VerticesOnly || opts.Format == VertexList:
		f.VerticesOnly, f.Format = true, cmp.Or(f.Format, tableFormat(head, opts, VertexList))
	case f.Format.isColumnar() && opts.Format != "" && opts.Format != f.Format:
		return fmt.Errorf("this is %s, not what --input-format %s says", readers[f.Format].title, opts.Format)
	case f.Format.isColumnar():
	case len(head.text) == 0:
		f.Format = EdgeList
	case opts.Format.isColumnar():
		return fmt.Errorf("this does not begin as %s does, though --input-format says so", readers[opts.Format].title)
	case opts.Format != "":
		f.Format = opts.Format
	default:
		f.Format, err = detectFormat(f, head, opts)
		f.VerticesOnly = f.Format == VertexList
	}
	return err
}

// explain makes a cause that is not yet marked into bad input that names the file.
func (f *File) explain(cause error) error {
	if cause == nil || fault.KindOf(cause) != fault.KindOther {
		return cause
	}
	return fault.BadInput("%s: %w", f.Name, cause)
}

// readSample sets the file's compression and encoding, or its format if that is binary,
// and returns the top of its text.
func (f *File) readSample(opts Options) (sample, error) {
	in, content, err := source.Detect(&f.File, opts.Encoding, isColumnar)
	if err != nil {
		return sample{}, err
	}
	defer in.Close()
	if f.Format, f.Whole, err = binaryFormat(content); f.Format != "" || err != nil {
		return sample{}, f.explain(err)
	}
	head, err := sampleLines(in, opts.comments())
	f.HeadBytes = int64(len(head.text))
	if err == nil && !source.IsText(head.text) {
		err = f.explain(errors.New("this is neither text nor a binary format that kerf knows"))
	}
	return head, err
}

// sampleLines reads on until it has enough rows to profile. Of long lines a few will do, or a part of one.
func sampleLines(r io.Reader, comments string) (sample, error) {
	var text []byte
	for size := sampleBytes; ; size *= 4 {
		text = slices.Grow(text, size-len(text))
		n, err := source.Fill(r, text[len(text):size])
		text = text[:len(text)+n]
		if err == io.EOF {
			return sample{text, true}, nil
		} else if err != nil {
			return sample{}, err
		}
		lines := text[:bytes.LastIndexAny(text, "\r\n")+1]
		found := len(contentLines(lines, comments, profileRows+HeaderRows))
		if found == profileRows+HeaderRows || found >= 3 && size >= 1<<20 || size >= MaxLineBytes/4 {
			if len(lines) == 0 {
				lines = text
			}
			return sample{lines, false}, nil
		}
	}
}
