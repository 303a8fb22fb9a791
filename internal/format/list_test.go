package format

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func tree(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		writeFile(t, dir, name, content)
	}
	return dir
}

func TestDirectoriesAsSparkAndHiveLeaveThem(t *testing.T) {
	dir := tree(t, map[string]string{
		"_SUCCESS": "", "_temporary/0/x": "junk", "day=1/.part-0.crc": "junk", "day=1/late._COPYING_": "junk",
		"day=1/part-0":       "b,a\n1,2\n",
		"day=1/part-1":       "b,a\n", // too little to tell that this is a header
		"day=1/part-2":       "",
		"day=1/part-2.md5":   "d41d8cd98f00b204e9800998ecf8427e  part-2\n",
		"day=2/README.txt":   "Our edges\n",
		"day=2/h=0/000000_0": "b,a\n3,4\n",
	})
	for input, want := range map[string]string{
		"": "1>2 3>4", "*": "1>2 3>4", "day=*/part-[0-1]": "1>2", "day={2,3}": "3>4", "{day=2,day=1,day=2}/": "3>4 1>2",
	} {
		if got, err := readInput(dir+"/"+input, detect, unsplit); err != nil || got.String() != want {
			t.Errorf("%s: got %q, %v; want %s", input, got, err, want)
		}
	}
}

func TestPartsCutOffBelowAHeaderKeepItsColumns(t *testing.T) {
	dir := tree(t, map[string]string{"xaa": "weight,dst,src\n5,1,2\n", "xab": "6,3,4\n"})
	if got, err := readInput(dir, detect, unsplit); err != nil || got.String() != "2>1=5 4>3=6" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestGraphalyticsFilesFindEachOther(t *testing.T) {
	dir := tree(t, map[string]string{"g.e": "1 2 0.5\n", "g.v": "1\n2\n3\n", "g.properties": "graph.g.directed = false\n"})
	for _, input := range []string{"g.e", "g.v", ""} {
		got, err := readInput(filepath.Join(dir, input), detect, unsplit)
		if err != nil || got.String() != "1>2" || strings.Join(got.vertices, " ") != "1 2 3" {
			t.Errorf("%s: got %q and %q, %v", input, got, got.vertices, err)
		}
	}
}

func TestKONECTDirectoryGivesItsEdgesAlone(t *testing.T) {
	dir := tree(t, map[string]string{"out.g": "% sym\n1 2\n", "meta.g": "name: G\n", "ent.g.person.name": "Ann Lee\n", "README.g": "See here\n"})
	if got, err := readInput(dir, detect, unsplit); err != nil || got.String() != "1>2" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestInputsThatAreRefused(t *testing.T) {
	dir := tree(t, map[string]string{
		"running/part-0": "1 2\n", "running/_temporary/x": "",
		"copying/part-0": "1 2\n", "copying/_SUCCESS": "", "copying/.distcp.tmp.attempt_1": "",
		"nested/a": "1 2\n", "nested/old/b": "2 3\n",
		"markers/_SUCCESS":   "",
		"delta/_delta_log/0": "", "delta/part-0": "1 2\n",
		"by-source/src=1/part-0": "dst,when\n2,2024\n",
	})
	must(t, os.Mkdir(filepath.Join(dir, "loop"), 0o755))
	must(t, os.Symlink(".", filepath.Join(dir, "loop/a=b")))
	for input, want := range map[string]string{
		"missing": "no such file", "missing*": "no input files", "markers": "no input files", "[": "syntax error",
		"running": "unfinished job", "running/part-*": "unfinished job", "nested": "nested/old is a directory",
		"delta": "Delta", "by-source": "in the directory's name", "loop": "nested more than",
		"nested/a/b": "not a directory", "copying": "being copied by DistCp",
	} {
		_, err := readInput(filepath.Join(dir, input), detect, unsplit)
		checkRefused(t, err, want)
	}
}
