package format

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"kerf/internal/fault"
)

// A sample is the top of a file's content. If that is text, it is UTF-8 and ends with a line.
type sample struct {
	text  []byte
	whole bool // it is all of the file
}

const sampleBytes = 64 << 10

// Inspect learns from the top of a file how to read it as a graph.
func Inspect(file File, opts Options) (File, error) {
	head, err := file.readSample(opts)
	if err != nil {
		return file, err
	}
	file.Format = cmp.Or(opts.Format, EdgeList)
	return file, file.explain(readers[file.Format].inspect(&file, head, opts))
}

// explain makes a cause that is not yet marked into bad input that names the file.
func (f *File) explain(cause error) error {
	if cause == nil || fault.KindOf(cause) != fault.KindOther {
		return cause
	}
	return fault.BadInput("%s: %w", f.Name, cause)
}

// readSample sets the file's compression and encoding, and returns the top of its content.
func (f *File) readSample(opts Options) (sample, error) {
	in, err := openStored(f, 0)
	if err != nil {
		return sample{}, err
	}
	defer in.close()
	stored, err := in.peek()
	if err != nil {
		return sample{}, err
	}
	f.Compression = detectCompression(f.Name, stored)
	if err := in.decompress(); err != nil {
		return sample{}, err
	}
	content, err := in.peek()
	if err != nil {
		return sample{}, err
	}
	f.Encoding = detectEncoding(content, opts.Encoding)
	if err := in.decode(); err != nil {
		return sample{}, err
	}
	head, err := sampleLines(in, opts.comments())
	f.HeadBytes = int64(len(head.text))
	return head, err
}

// peek returns the first bytes, and leaves them to be read again.
func (in *input) peek() ([]byte, error) {
	size := int64(sampleBytes)
	if in.file.Compression == "" {
		size = min(size, in.file.Size+1)
	}
	head := make([]byte, size)
	n, err := fill(in.Reader, head)
	if err == io.EOF {
		in.Reader = bytes.NewReader(head[:n])
		return head[:n], nil
	}
	in.Reader = io.MultiReader(bytes.NewReader(head[:n]), in.Reader)
	return head[:n], err
}

// sampleLines reads on until it has a few lines that are no comments, or more than a line may be.
func sampleLines(r io.Reader, comments string) (sample, error) {
	var text []byte
	for size := sampleBytes; ; size *= 4 {
		text = slices.Grow(text, size-len(text))
		n, err := fill(r, text[len(text):size])
		text = text[:len(text)+n]
		if err == io.EOF {
			return sample{text, true}, nil
		} else if err != nil {
			return sample{}, err
		}
		lines := text[:bytes.LastIndexAny(text, "\r\n")+1]
		if len(contentLines(lines, comments, 3)) == 3 || size >= MaxLineBytes/4 {
			if len(lines) == 0 {
				lines = text
			}
			return sample{lines, false}, nil
		}
	}
}

// contentLines returns the first lines that are neither blank nor comments.
func contentLines(text []byte, comments string, most int) [][]byte {
	var found [][]byte
	for lines := scanText(text); len(found) < most && lines.more(); {
		if line := trim(lines.next()); len(line) > 0 && !isComment(line, comments) {
			found = append(found, line)
		}
	}
	return found
}
