package format

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

var compressors = map[string]func(io.Writer) (io.WriteCloser, error){
	".gz":  func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	".zst": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	".xz":  func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) },
	".lz4": func(w io.Writer) (io.WriteCloser, error) { return lz4.NewWriter(w), nil },
	".sz":  func(w io.Writer) (io.WriteCloser, error) { return s2.NewWriter(w, s2.WriterSnappyCompat()), nil },
}

func compress(t testing.TB, extension, content string) string {
	var packed bytes.Buffer
	w, err := compressors[extension](&packed)
	must(t, err)
	_, err = io.WriteString(w, content)
	must(t, err)
	must(t, w.Close())
	return packed.String()
}

// packedRings returns one text as Hadoop's codecs wrote it, and as the command-line tools' formats have it.
func packedRings(t testing.TB) map[string]string {
	text, _ := ring(300)
	packed := map[string]string{}
	for extension := range compressors {
		packed["tool"+extension] = compress(t, extension, text)
	}
	for _, extension := range []string{".deflate", ".gz", ".bz2", ".snappy", ".lz4", ".zst"} {
		content, err := os.ReadFile("testdata/hadoop/ring.tsv" + extension)
		must(t, err)
		packed["hadoop"+extension] = string(content)
	}
	return packed
}

func TestCompressionIsKnownByContent(t *testing.T) {
	text, want := ring(300)
	cases := []readCase{{"unpacked by a browser.gz", text, detect, want}}
	for name, content := range packedRings(t) {
		cases = append(cases, readCase{name, content, detect, want}, readCase{name + ".txt", content, detect, want})
	}
	checkReads(t, cases)
}

func TestCompressedFileCutShortIsAnError(t *testing.T) {
	dir := t.TempDir()
	for name, content := range packedRings(t) {
		for _, size := range []int{2, 9, 30, len(content) / 3, len(content) - 9, len(content) - 1} {
			_, err := readInput(writeFile(t, dir, name, content[:size]), Options{SkipBadLines: 100}, unsplit)
			if err == nil {
				t.Fatalf("%s: the first %d bytes were read as a whole file", name, size)
			}
			checkRefused(t, err, name, "cut short")
		}
	}
}

func TestDamageBeyondTheSampleIsFound(t *testing.T) {
	text, _ := ring(50_000)
	packed := []byte(compress(t, ".gz", text))
	_, err := readInput(writeFile(t, t.TempDir(), "cut.gz", string(packed[:len(packed)-20])), detect, unsplit)
	checkRefused(t, err, "cut.gz: the gzip data is cut short")
	packed[len(packed)-6] ^= 1
	_, err = readInput(writeFile(t, t.TempDir(), "flipped.gz", string(packed)), detect, unsplit)
	checkRefused(t, err, "flipped.gz: the gzip data is damaged")
}

func TestEmptyPartsOfEveryCodecHoldNothing(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "part-0.gz", compress(t, ".gz", ""))
	writeFile(t, dir, "part-1.snappy", "\x00\x00\x00\x00")
	writeFile(t, dir, "part-2.lz4", "\x00\x00\x00\x00")
	writeFile(t, dir, "part-3.bz2", "BZh9\x17\x72\x45\x38\x50\x90\x00\x00\x00\x00")
	writeFile(t, dir, "part-4.parquet", "")
	writeFile(t, dir, "part-5", "1 2\n")
	if got, err := readInput(filepath.Join(dir, "part-*"), detect, unsplit); err != nil || got.String() != "1>2" {
		t.Errorf("got %q, %v", got, err)
	}
}
