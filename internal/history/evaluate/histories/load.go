// Package histories measures the strategy winnow on public suites that were followed
// over many releases, and fits the weights and curves that ship with it.
package histories

import (
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
)

// History is a suite at each of its releases.
type History struct {
	Name     string
	releases []*release
	// plan is the default one. It is copied before use.
	plan engine.Plan
}

type release struct {
	Number  int                   `json:"release"`
	Changes []suite.ProductChange `json:"changes"`
	Faults  []fault               `json:"faults"`

	// tests are in order of id.
	tests []suite.Test
	edits suite.Release
}

// diff is that of the change with its id.
type diff struct {
	ID   string `json:"id"`
	Diff string `json:"diff"`
}

// fault has an id that starts with that of the change which caused it.
type fault struct {
	ID    string   `json:"id"`
	Kind  string   `json:"kind"`
	Tests []string `json:"tests"`
}

type edit struct {
	suite.Test
	Release int    `json:"release"`
	Op      string `json:"op"`
}

// Load reads a folder with tests.jsonl.gz, releases.jsonl.gz and perhaps diffs.jsonl.gz. plan is the default one.
func Load(plan *engine.Plan, dir string) (*History, error) {
	edits, err := readLines[edit](filepath.Join(dir, "tests.jsonl.gz"))
	if err != nil {
		return nil, err
	}
	h := &History{Name: filepath.Base(dir), plan: *plan}
	if h.releases, err = readLines[release](filepath.Join(dir, "releases.jsonl.gz")); err != nil {
		return nil, err
	}
	tests := map[string]suite.Test{}
	for i, r := range h.releases {
		for ; len(edits) > 0 && edits[0].Release <= r.Number; edits = edits[1:] {
			tests[edits[0].ID] = edits[0].Test
			if edits[0].Op == "delete" {
				delete(tests, edits[0].ID)
			}
		}
		r.tests = slices.SortedFunc(maps.Values(tests), func(a, b suite.Test) int { return cmp.Compare(a.ID, b.ID) })
		if i > 0 {
			r.edits = history.Edits(&suite.Suite{Tests: h.releases[i-1].tests}, &suite.Suite{Tests: r.tests})
		}
	}
	return h, h.readDiffs(filepath.Join(dir, "diffs.jsonl.gz"))
}

func (h *History) readDiffs(path string) error {
	diffs, err := readLines[diff](path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	byID := map[string]string{}
	for _, d := range diffs {
		byID[d.ID] = d.Diff
	}
	for _, r := range h.releases {
		for i := range r.Changes {
			r.Changes[i].Diff = byID[r.Changes[i].ID]
		}
	}
	return err
}

// HasChanges is false of a history that has only results.
func (h *History) HasChanges() bool {
	return slices.ContainsFunc(h.releases, func(r *release) bool { return len(r.Changes) > 0 })
}

func readLines[T any](path string) (lines []*T, err error) {
	file, err := os.Open(path) //nolint:gosec // the developer names the folder
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for decoder := json.NewDecoder(unpacked); decoder.More(); {
		line := new(T)
		if err := decoder.Decode(line); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, len(lines)+1, err)
		}
		lines = append(lines, line)
	}
	return lines, nil
}
