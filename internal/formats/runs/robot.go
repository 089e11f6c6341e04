package runs

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// robotOutput is Robot Framework's output.xml.
type robotOutput struct {
	*document.Document
	firsts firsts
	// calls has the open keywords that call others. Of the rest, ran and notRun say what those of the open test did.
	calls       map[*xmltree.Node]bool
	ran, notRun bool
}

func (*robotOutput) Finish() error { return nil }

// Element lets go of all that a test is made of, since its log may be of any length.
func (d *robotOutput) Element(n *xmltree.Node) bool {
	switch {
	case n.Parent == nil:
	case n.Name == "test" && n.Parent.Name == "suite":
		d.Rows++
		d.firsts.note(d.Document, n)
		d.test(n)
		d.ran = false
		d.notRun = false
	case n.Name == "kw":
		d.keyword(n)
	case n.Name == "suite":
		delete(d.firsts, n)
	}
	return !slices.Contains([]string{"status", "tag", "tags"}, n.Name)
}

func robotStatus(n *xmltree.Node) *xmltree.Node {
	if all := n.All("status"); len(all) > 0 {
		return all[0]
	}
	return &xmltree.Node{}
}

func (d *robotOutput) keyword(n *xmltree.Node) {
	status := plain.Status(robotStatus(n).Attributes["status"])
	first, hasTests := d.firsts[n.Parent]
	if hasTests && strings.EqualFold(n.Attributes["type"], "teardown") && status == suite.Failed {
		failFrom(d.Document, first)
	}
	if !d.calls[n] && n.Inherited("test", "name") != "" {
		d.ran = d.ran || status != suite.Skipped
		d.notRun = d.notRun || status == suite.Skipped
	}
	delete(d.calls, n)
	for outer := n.Parent; outer != nil; outer = outer.Parent {
		if outer.Name == "kw" {
			d.calls[outer] = true
			break
		}
	}
}

// failedBefore is in the message of a test that `rebot --merge` has given the result of a rerun.
var failedBefore = regexp.MustCompile(`(?s)re-executed.*Old status:.{0,60}FAIL`)

func (d *robotOutput) test(n *xmltree.Node) {
	status := robotStatus(n)
	suites := n.Folder("suite", func(s *xmltree.Node) string { return s.Attributes["name"] })
	r := document.Reported{Result: suite.Result{
		Test:     n.Attributes["name"],
		Class:    strings.ReplaceAll(suites, " > ", "."),
		Location: locationOf(n.Parent.Attributes["source"], n.Attributes["line"]),
		Status:   verdict(d.Document, status.Attributes["status"], n.Place()),
		Seconds:  d.Seconds(plain.TimeStyle{Unit: 1}, status.Attributes["elapsed"], n.Place()),
		Time:     dates.Plain(cmp.Or(status.Attributes["start"], status.Attributes["starttime"])),
	}}
	if end := dates.Plain(status.Attributes["endtime"]); !end.IsZero() { // before version 7
		r.Seconds = end.Sub(r.Time).Seconds()
	}
	if r.Status == suite.Passed && d.notRun && !d.ran { // a dry run
		r.Status = suite.Skipped
	}
	if failedBefore.MatchString(status.Text()) {
		r.Attempt = 2
	}
	takeTags(&r, slices.Concat(n.Texts("tag"), n.Texts("tags", "tag"))...)
	d.AddReported(n.Place(), r)
}
