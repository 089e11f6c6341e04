package formats

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// robotOutput is Robot Framework's output.xml.
type robotOutput struct {
	*source
	firsts firsts
	// calls has the open keywords that call others. Of the rest, ran and notRun say what those of the open test did.
	calls       map[*node]bool
	ran, notRun bool
}

func (*robotOutput) finish() error { return nil }

// element lets go of all that a test is made of, since its log may be of any length.
func (d *robotOutput) element(n *node) bool {
	switch {
	case n.parent == nil:
	case n.name == "test" && n.parent.name == "suite":
		d.Rows++
		d.firsts.note(d.source, n)
		d.test(n)
		d.ran = false
		d.notRun = false
	case n.name == "kw":
		d.keyword(n)
	case n.name == "suite":
		delete(d.firsts, n)
	}
	return !slices.Contains([]string{"status", "tag", "tags"}, n.name)
}

func robotStatus(n *node) *node {
	if all := n.all("status"); len(all) > 0 {
		return all[0]
	}
	return &node{}
}

func (d *robotOutput) keyword(n *node) {
	status := Status(robotStatus(n).attributes["status"])
	first, hasTests := d.firsts[n.parent]
	if hasTests && strings.EqualFold(n.attributes["type"], "teardown") && status == suite.Failed {
		d.failFrom(first)
	}
	if !d.calls[n] && n.inherited("test", "name") != "" {
		d.ran = d.ran || status != suite.Skipped
		d.notRun = d.notRun || status == suite.Skipped
	}
	delete(d.calls, n)
	for outer := n.parent; outer != nil; outer = outer.parent {
		if outer.name == "kw" {
			d.calls[outer] = true
			break
		}
	}
}

// failedBefore is in the message of a test that `rebot --merge` has given the result of a rerun.
var failedBefore = regexp.MustCompile(`(?s)re-executed.*Old status:.{0,60}FAIL`)

func (d *robotOutput) test(n *node) {
	status := robotStatus(n)
	suites := n.folder("suite", func(s *node) string { return s.attributes["name"] })
	r := reported{Result: suite.Result{
		Test:     n.attributes["name"],
		Class:    strings.ReplaceAll(suites, " > ", "."),
		Location: locationOf(n.parent.attributes["source"], n.attributes["line"]),
		Status:   d.verdict(status.attributes["status"], n.place()),
		Seconds:  d.seconds(timeStyle{unit: 1}, status.attributes["elapsed"], n.place()),
		Time:     dates.Plain(cmp.Or(status.attributes["start"], status.attributes["starttime"])),
	}}
	if end := dates.Plain(status.attributes["endtime"]); !end.IsZero() { // before version 7
		r.Seconds = end.Sub(r.Time).Seconds()
	}
	if r.Status == suite.Passed && d.notRun && !d.ran { // a dry run
		r.Status = suite.Skipped
	}
	if failedBefore.MatchString(status.text()) {
		r.Attempt = 2
	}
	takeTags(&r, slices.Concat(n.texts("tag"), n.texts("tags", "tag"))...)
	d.addReported(n.place(), r)
}
