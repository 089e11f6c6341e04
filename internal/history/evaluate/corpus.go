// Package evaluate measures what each strategy would have missed, on suites whose
// faults are known. The strategies never see the faults.
package evaluate

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
)

// Corpus is a suite with the faults that each test detects.
type Corpus struct {
	Name string
	// Tests are in order of id, as the pipeline numbers them.
	Tests   []suite.Test
	detects [][]int32
	faults  int
	// Unit is "seconds" where any test has a duration, and else "words".
	Unit   string
	covers [][]int32
	needs  []int32
	cost   []int64
}

// Load reads a folder with tests.csv and faults.csv.
func Load(dir string) (*Corpus, error) {
	faults := filepath.Join(dir, "faults.csv")
	x, err := formats.Read([]string{filepath.Join(dir, "tests.csv")}, nil, document.Options{ResultFiles: []string{faults}})
	if err != nil {
		return nil, err
	}
	if strays := results.Strays(x.Results, results.NewMatcher(x.Tests).Find); len(strays) > 0 {
		return nil, fmt.Errorf("%s: %s", faults, results.AccountOf(strays).Warnings[0])
	}
	absolute, _ := filepath.Abs(dir) // only for a name
	return New(filepath.Base(absolute), &x.Suite)
}

// New returns the corpus of a suite. Each defect in its results is a fault.
func New(name string, s *suite.Suite) (*Corpus, error) {
	tests := slices.SortedFunc(slices.Values(s.Tests), func(a, b suite.Test) int { return cmp.Compare(a.ID, b.ID) })
	defects := map[string][]string{}
	runs := results.NewMatcher(tests).Resolve(s.Results, nil).Runs
	for _, r := range runs {
		defects[r.Test] = append(defects[r.Test], r.Defects...)
	}
	seconds, _ := engine.Durations(tests, runs, 0)
	for i := range seconds {
		tests[i].Seconds = seconds[i]
	}
	c := &Corpus{Name: name, Tests: tests}
	if c.detects, c.faults = numbered(tests, func(t *suite.Test) []string { return defects[t.ID] }); c.faults == 0 {
		return nil, fmt.Errorf("%s: no test has a known fault; give results with a column of defects", name)
	}
	c.link()
	return c, nil
}

// numbered turns each test's names into distinct numbers, and counts the names.
func numbered(tests []suite.Test, names func(*suite.Test) []string) ([][]int32, int) {
	lists, numbers := make([][]int32, len(tests)), map[string]int32{}
	for i := range tests {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(names(&tests[i])))) {
			if _, ok := numbers[name]; !ok {
				numbers[name] = int32(len(numbers))
			}
			lists[i] = append(lists[i], numbers[name])
		}
	}
	return lists, len(numbers)
}

func (c *Corpus) link() {
	covers, requirements := numbered(c.Tests, func(t *suite.Test) []string { return t.Requirements })
	c.covers, c.needs, c.cost, c.Unit = covers, slices.Repeat([]int32{1}, requirements), make([]int64, len(c.Tests)), "seconds"
	for i, t := range c.Tests {
		if c.cost[i] = max(1, int64(t.Seconds*1e6)); t.Seconds == 0 {
			c.cost[i], c.Unit = int64(max(1, text.Count(t.Text()))), "words"
		}
	}
}

// problem is the corpus for a search that needs no similarities, by count or by cost.
func (c *Corpus) problem(cost []int64) *search.Problem {
	return &search.Problem{Status: make([]search.Status, len(c.Tests)), Covers: c.covers, Need: c.needs, Cost: cost}
}

// subset returns the corpus of some tests, in order, which must detect every fault.
func (c *Corpus) subset(tests []int32) *Corpus {
	sub := &Corpus{Name: c.Name, faults: c.faults}
	for _, t := range tests {
		sub.Tests, sub.detects = append(sub.Tests, c.Tests[t]), append(sub.detects, c.detects[t])
	}
	sub.link()
	return sub
}

// InWords returns the corpus with each test's word count as its seconds.
func (c *Corpus) InWords() *Corpus {
	timed := &Corpus{Name: c.Name, Tests: slices.Clone(c.Tests), detects: c.detects, faults: c.faults}
	for i := range timed.Tests {
		timed.Tests[i].Seconds = float64(max(1, text.Count(timed.Tests[i].Text())))
	}
	timed.link()
	return timed
}

// reached is the percentage of n things that the kept tests have.
func reached(kept []int32, has [][]int32, n int) float64 {
	seen, count := make([]bool, n), 0
	for _, t := range kept {
		for _, thing := range has[t] {
			if !seen[thing] {
				seen[thing] = true
				count++
			}
		}
	}
	if n == 0 {
		return 100
	}
	return 100 * float64(count) / float64(n)
}

// fdr is the fault detection rate of a selection, in percent.
func (c *Corpus) fdr(kept []int32) float64 { return reached(kept, c.detects, c.faults) }

func (c *Corpus) detections(tests []int32) (n int) {
	for _, t := range tests {
		n += len(c.detects[t])
	}
	return n
}

func (c *Corpus) all() []int32 {
	tests := make([]int32, len(c.Tests))
	for t := range tests {
		tests[t] = int32(t)
	}
	return tests
}
