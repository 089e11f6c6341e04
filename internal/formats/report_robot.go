package formats

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/dates"
	"github.com/winnow/winnow/internal/suite"
)

// robotOutput is Robot Framework's output.xml.
type robotOutput struct{ *source }

func (robotOutput) finish() error { return nil }

// element lets go of all that a test is made of, since its log may be of any length.
func (d robotOutput) element(n *node) bool {
	if n.name == "test" && n.parent.name == "suite" {
		d.Rows++
		d.test(n)
		return true
	}
	return !slices.Contains([]string{"status", "tag", "tags"}, n.name)
}

// failedBefore is in the message of a test that `rebot --merge` has given the result of a rerun.
var failedBefore = regexp.MustCompile(`(?s)re-executed.*Old status:.{0,60}FAIL`)

func (d robotOutput) test(n *node) {
	status := &node{}
	if all := n.all("status"); len(all) > 0 {
		status = all[0]
	}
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
	if failedBefore.MatchString(status.text()) {
		r.Attempt = 2
	}
	r.tags(slices.Concat(n.texts("tag"), n.texts("tags", "tag"))...)
	d.addReported(n.place(), r)
}
