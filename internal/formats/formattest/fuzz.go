package formattest

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/suite"
)

// Bounds returns the watch that an upload is read under. Passing it fails the test binary.
func Bounds() *limit.Watch { return &limit.Watch{Abort: func(err error) { panic(err) }} }

// CheckImport reads a file within Bounds, and checks what every caller relies on.
func CheckImport(t *testing.T, file string, options document.Options) {
	options.Watch = Bounds()
	x, err := formats.ReadOne("file", strings.NewReader(file), options)
	if err != nil {
		return
	}
	if len(suite.Index(x.Tests)) != len(x.Tests) {
		t.Errorf("ids repeat: %q", describe(x))
	}
	for _, test := range x.Tests {
		if err := suite.CheckID(test.ID); err != nil {
			t.Errorf("an id %v", err)
		}
		if !utf8.ValidString(test.Text()) || !(test.Seconds >= 0 && test.Seconds <= suite.MaxSeconds) {
			t.Errorf("a bad test: %+v", test)
		}
	}
	for _, r := range x.AllRequirements() {
		if err := suite.CheckID(r.ID); err != nil {
			t.Errorf("a requirement %v", err)
		}
	}
	for _, r := range x.Results {
		if err := suite.CheckID(r.Test); err != nil || r.Status == "" {
			t.Errorf("a bad result: %+v", r)
		}
	}
}

// Fuzz reads files that grow out of those of some trials, and out of any others, both as tests and as results.
func Fuzz(f *testing.F, trials []Trial, others ...string) {
	for _, c := range trials {
		f.Add(c.File, c.Options.ExpandOutlines, false)
	}
	for _, file := range others {
		f.Add(file, false, false)
		f.Add(file, false, true)
	}
	f.Fuzz(func(t *testing.T, file string, expand, results bool) {
		CheckImport(t, file, document.Options{ExpandOutlines: expand, Results: results, MaxUnpacked: 1 << 20})
	})
}
