package pipeline

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

func TestConvertWritesTheSameFileFromWorkersAsToAStream(t *testing.T) {
	var lines strings.Builder
	lines.WriteString("source,target,weight\n")
	for i := range 20_000 { // several shards
		fmt.Fprintf(&lines, "v%d,v%d,%d.5\n", i, (i*i+7)%21_000, i%9)
	}
	dir := t.TempDir()
	inputs := []string{putFile(t, t.TempDir()+"/edges.csv", lines.String())}
	for _, format := range ConvertFormats() {
		var streamed bytes.Buffer
		want, err := Convert(t.Context(), ConvertOptions{Inputs: inputs, To: format, Writer: &streamed})
		graphtest.Check(t, err)
		file := dir + "/graph." + format
		_, err = Convert(t.Context(), ConvertOptions{Inputs: inputs, Output: file, Run: RunOptions{Workers: 3, cluster: mr.InProcess()}})
		graphtest.Check(t, err)
		written, err := os.ReadFile(file)
		graphtest.Check(t, err)
		back, err := Convert(t.Context(), ConvertOptions{Inputs: []string{file}, Writer: new(bytes.Buffer)})
		graphtest.Check(t, err)
		if !bytes.Equal(written, streamed.Bytes()) || back.Edges != want.Edges || back.Vertices != want.Vertices {
			t.Errorf("%s: %d bytes and %d streamed, which read back as %+v", format, len(written), streamed.Len(), back)
		}
	}
	if left := entriesOf(t, dir); len(left) != len(ConvertFormats()) {
		t.Errorf("the directory holds %q", left)
	}
}
