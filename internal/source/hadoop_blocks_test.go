package source

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"testing"
)

// FuzzHadoopBlocks checks that no more comes out than the codecs can pack into so many bytes.
func FuzzHadoopBlocks(f *testing.F) {
	for _, extension := range []string{".snappy", ".lz4"} {
		packed, err := os.ReadFile("../format/testdata/hadoop/ring.tsv" + extension)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(packed)
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		for _, open := range []func(*bufio.Reader) (io.Reader, error){openHadoopSnappy, openHadoopLZ4} {
			r, err := open(bufio.NewReader(bytes.NewReader(packed)))
			if err != nil {
				t.Fatal(err)
			}
			if size, _ := io.Copy(io.Discard, r); size > 255*int64(len(packed)) {
				t.Fatalf("%d bytes gave %d", len(packed), size)
			}
		}
	})
}
