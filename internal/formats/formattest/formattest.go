// Package formattest lets the tests of each reader state a file, and all that a user should see of its import.
package formattest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/testbed"
)

// Trial is one import, and all that a user should see of it.
type Trial struct {
	Name string
	// File is read after those in beside.
	File    string
	Beside  []string
	Options document.Options

	// Want has a line for each test, requirement defined and result, as describe writes them.
	Want []string
	// Format is the format that File must be read as, unless it is "".
	Format string
	// Warns has a part of each warning, and fails parts of the error.
	Warns, Fails []string
}

func describe(x *formats.Import) (lines []string) {
	seconds := func(s float64) string {
		if s == 0 {
			return ""
		}
		return fmt.Sprintf(" %gs", s)
	}
	for _, t := range x.Tests {
		steps := strings.ReplaceAll(t.Steps, "\n", "/")
		lines = append(lines, fmt.Sprintf("%s|%s|%s|%s%s", t.ID, t.Title, steps, strings.Join(t.Requirements, ";"), seconds(t.Seconds)))
	}
	for _, r := range x.Requirements {
		lines = append(lines, fmt.Sprintf("requirement %s|%s|%s", r.ID, r.Title, r.Text))
	}
	for _, r := range x.Results {
		lines = append(lines, fmt.Sprintf("result %s|%s|%s%s", r.Test, r.Status, strings.Join(r.Defects, ";"), seconds(r.Seconds)))
	}
	return lines
}

// Run runs each trial as a subtest.
func Run(t *testing.T, trials []Trial) {
	for _, c := range trials {
		t.Run(c.Name, func(t *testing.T) {
			var paths []string
			for _, content := range c.Beside {
				paths = append(paths, testbed.WriteFile(t, filepath.Join(t.TempDir(), "export"), content))
			}
			x, err := formats.Read(append(paths, "-"), strings.NewReader(c.File), c.Options)
			if (err != nil) != (c.Fails != nil) {
				t.Fatalf("the error is %v; want %q", err, c.Fails)
			}
			for _, part := range c.Fails {
				if !strings.Contains(err.Error(), part) {
					t.Errorf("the error %q lacks %q", err, part)
				}
			}
			if err == nil {
				c.Check(t, x)
			}
		})
	}
}

// Check compares an import with what the trial wants.
func (c Trial) Check(t *testing.T, x *formats.Import) {
	if got := describe(x); !slices.Equal(got, c.Want) {
		t.Errorf("read\n%q\nwant\n%q", got, c.Want)
	}
	if got := x.Files[len(x.Files)-1].Format; c.Format != "" && got != c.Format {
		t.Errorf("the format is %q; want %q", got, c.Format)
	}
	// Most fixtures are too small to have links.
	warnings := slices.DeleteFunc(x.Warnings, func(w string) bool { return strings.HasPrefix(w, "no test is linked") })
	if !slices.EqualFunc(warnings, c.Warns, strings.Contains) {
		t.Errorf("the warnings are %q; want %q", warnings, c.Warns)
	}
}
