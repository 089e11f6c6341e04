package formattest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
)

// FilesOf returns the file of each case.
func FilesOf(all []ResultCase) (files []string) {
	for _, c := range all {
		files = append(files, c.File)
	}
	return files
}

// ResultCase is a file of results, and all that a user should see of it.
type ResultCase struct {
	Name    string
	File    string
	Options document.Options
	// Want has a line for each result, oldest first, as DescribeResult writes them.
	Want []string
	// Warns has a part of each warning, and fails parts of the error.
	Warns, Fails []string
}

// DescribeResult writes a result in one line, without the fields that it lacks.
func DescribeResult(r suite.Result) string {
	line := r.Test + " " + r.Status
	if r.Class != "" {
		line = r.Class + "/" + line
	}
	if r.IsFlaky() {
		line += " flaky"
	}
	if r.Seconds > 0 {
		line += fmt.Sprintf(" %.6gs", r.Seconds)
	}
	for _, part := range [][2]string{{"on", r.Configuration}, {"at", r.Location}, {"ids", strings.Join(r.IDs, ",")}, {"for", strings.Join(r.Defects, ",")}} {
		if part[1] != "" {
			line += " " + part[0] + " " + part[1]
		}
	}
	return line
}

// Run reads the file as results, and compares them with what the case wants.
func (c ResultCase) Run(t *testing.T) {
	c.Options.Results = true
	x, err := formats.ReadOne("file", strings.NewReader(c.File), c.Options)
	if (err != nil) != (c.Fails != nil) {
		t.Fatalf("the error is %v; want %q", err, c.Fails)
	}
	for _, part := range c.Fails {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error %q lacks %q", err, part)
		}
	}
	if err != nil {
		return
	}
	var got []string
	for _, r := range x.Results {
		got = append(got, DescribeResult(r))
	}
	if !slices.Equal(got, c.Want) {
		t.Errorf("read\n%q\nwant\n%q", got, c.Want)
	}
	if !slices.EqualFunc(x.Warnings, c.Warns, strings.Contains) {
		t.Errorf("the warnings are %q; want %q", x.Warnings, c.Warns)
	}
}

// Failing returns the tests, of T1 to T3, whose failure stands after some results.
func Failing(reported []suite.Result) string {
	tests := []suite.Test{{ID: "T1"}, {ID: "T2"}, {ID: "T3"}}
	h := results.NewMatcher(tests).Resolve(reported, nil)
	var ids []string
	for _, test := range tests {
		if h.Failing[test.ID] != nil {
			ids = append(ids, test.ID)
		}
	}
	return strings.Join(ids, " ")
}

// junit returns a report in which T1 has one status. attributes are the suite's.
