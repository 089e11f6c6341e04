package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// allureResult is the name of a file with one of Allure's results.
var allureResult = regexp.MustCompile(`-result\.json$`)

func isAllureResult(o Object) bool {
	return o.get("name") != nil && (o.get("historyId") != nil || o.get("status") != nil && (o.get("uuid") != nil || o.get("fullName") != nil))
}

func (s *source) allure(o Object, place string) {
	r := reported{
		attemptOf: o.text("historyId"),
		Result: suite.Result{
			Test:   o.text("name"),
			Status: s.verdict(cmp.Or(o.text("status"), "unknown"), place),
			Time:   dates.Plain(o.text("start")),
		},
	}
	start, _ := o.get("start").(float64)
	if stop, ok := o.get("stop").(float64); ok && o.get("start") != nil {
		r.Seconds = (stop - start) / 1000
	}
	labels := map[string]string{}
	for _, label := range o.objects("labels") {
		labels[label.text("name")] = label.text("value")
		takeProperty(&r, label.text("name"), label.text("value"))
	}
	// Scenarios with one title have one history. Their steps, which are all listed, tell them from attempts.
	if labels["feature"] != "" && labels["framework"] != "pytest" && r.attemptOf != "" {
		for _, step := range o.objects("steps") {
			r.attemptOf += "\n" + step.text("name")
		}
		r.attemptOf += fmt.Sprint(o.get("titlePath"))
	}
	class, _, _ := strings.Cut(o.text("fullName"), "#")
	r.Class = cmp.Or(labels["feature"], labels["testClass"], labels["suite"], class)
	for _, parameter := range o.objects("parameters") {
		name := headers.Key(parameter.text("name"))
		if configurationProperty.MatchString(name) || name == "project" { // Playwright's word
			r.Configuration = strings.Trim(parameter.text("value"), `'"`)
		}
	}
	for _, link := range o.objects("links") {
		switch kind := link.text("type"); {
		case kind == "tms":
			r.IDs = append(r.IDs, SplitIDs(link.text("name"))...)
		case kind == "issue" && r.Status == suite.Failed:
			r.Defects = append(r.Defects, SplitIDs(link.text("name"))...)
		}
	}
	s.addReported(place, r)
}
