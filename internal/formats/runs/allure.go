package runs

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// allureResult is the name of a file with one of Allure's results.
var allureResult = regexp.MustCompile(`-result\.json$`)

var countsAttempts = regexp.MustCompile(`^(retry|attempt|repetition|rerun)`)

// IsAllureResult reports whether an object is one of Allure's results.
func IsAllureResult(o plain.Object) bool {
	return o.Get("name") != nil && (o.Get("historyId") != nil || o.Get("status") != nil && (o.Get("uuid") != nil || o.Get("fullName") != nil))
}

// Allure adds one of Allure's results to a document.
func Allure(doc *document.Document, o plain.Object, place string) {
	r := document.Reported{
		AttemptOf: o.Text("historyId"),
		Result: suite.Result{
			Test:   o.Text("name"),
			Status: verdict(doc, cmp.Or(o.Text("status"), "unknown"), place),
			Time:   dates.Plain(o.Text("start")),
		},
	}
	start, _ := o.Get("start").(float64)
	if stop, ok := o.Get("stop").(float64); ok && o.Get("start") != nil {
		r.Seconds = (stop - start) / 1000
	}
	labels := map[string]string{}
	for _, label := range o.Objects("labels") {
		labels[label.Text("name")] = label.Text("value")
		takeProperty(&r, label.Text("name"), label.Text("value"))
	}
	// Scenarios with one title have one history. Their steps, which are all listed, tell them from attempts.
	if labels["feature"] != "" && labels["framework"] != "pytest" && r.AttemptOf != "" {
		for _, step := range o.Objects("steps") {
			r.AttemptOf += "\n" + step.Text("name")
		}
		r.AttemptOf += fmt.Sprint(o.Get("titlePath"))
	}
	class, _, _ := strings.Cut(o.Text("fullName"), "#")
	r.Class = cmp.Or(labels["feature"], labels["testClass"], labels["suite"], class)
	for _, parameter := range o.Objects("parameters") {
		name := headers.Key(parameter.Text("name"))
		// Some runners give all examples one history. What differs between attempts is marked as excluded.
		if r.AttemptOf != "" && parameter.Text("excluded") != "true" && !countsAttempts.MatchString(name) {
			r.AttemptOf += fmt.Sprintf("\n%q %q", name, parameter.Text("value"))
		}
		if configurationProperty.MatchString(name) || name == "project" { // Playwright's word
			r.Configuration = strings.Trim(parameter.Text("value"), `'"`)
		}
	}
	for _, link := range o.Objects("links") {
		switch kind := link.Text("type"); {
		case kind == "tms":
			r.IDs = append(r.IDs, plain.SplitIDs(link.Text("name"))...)
		case kind == "issue" && r.Status == suite.Failed:
			r.Defects = append(r.Defects, plain.SplitIDs(link.Text("name"))...)
		}
	}
	doc.AddReported(place, r)
}
