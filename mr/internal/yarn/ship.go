package yarn

import (
	"encoding/xml"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"kerf/hdfsio"
)

// A shipment is a private local directory with the files that Hadoop copies to each container,
// under names that it cannot take for a list or a pattern. On their way they lie in the job's
// staging directory, which is private too.
type shipment struct {
	dir   string
	files []string // as URLs
}

func newShipment(job Job) (*shipment, error) {
	program, err := filepath.Abs(job.Program.Path)
	if err != nil {
		return nil, err
	}
	s := &shipment{}
	if s.dir, err = os.MkdirTemp("", "kerf-ship"); err != nil {
		return nil, err
	}
	err = os.Symlink(program, s.add(programName))
	if len(job.Needs.Settings) > 0 {
		err = errors.Join(err, writeSiteFile(s.add(hdfsio.WorkerSettingsFile), job.Needs.Settings))
	}
	if err != nil {
		s.remove()
		return nil, err
	}
	return s, nil
}

func (s *shipment) add(name string) (path string) {
	path = filepath.Join(s.dir, name)
	s.files = append(s.files, (&url.URL{Scheme: "file", Path: path}).String())
	return path
}

func (s *shipment) list() string { return strings.Join(s.files, ",") }

func (s *shipment) remove() { _ = os.RemoveAll(s.dir) }

func writeSiteFile(path string, settings map[string]string) error {
	type property struct {
		Name  string `xml:"name"`
		Value string `xml:"value"`
	}
	var site struct {
		XMLName    xml.Name   `xml:"configuration"`
		Properties []property `xml:"property"`
	}
	for name, value := range settings {
		site.Properties = append(site.Properties, property{name, value})
	}
	data, err := xml.Marshal(site)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}
