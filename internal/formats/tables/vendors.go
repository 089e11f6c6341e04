package tables

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// vendor is a tool whose tables are known by their headers, and what is peculiar to them.
type vendor struct {
	name string
	// signs has sets of headers, as headers.Key writes them. A table with all of one set is the tool's.
	signs [][]string
	// fields has the field of each of the headers that mean something else here than elsewhere.
	fields map[string]string
	// countsSeconds is true if a bare duration is in seconds, and 1:45 has minutes first.
	countsSeconds bool
	// linksToParents is true if its tests and requirements look alike, and a link may end in a stamp.
	linksToParents bool
	// closes is true if the state Closed retires a test.
	closes bool
}

var vendors = []vendor{
	{name: "Qase", signs: [][]string{{"stepsactions"}, {"vid"}}},
	{name: "Azure DevOps", signs: [][]string{{"workitemtype"}}, closes: true},
	{name: "Zephyr", signs: [][]string{{"testscriptstepbystepstep"}, {"testscriptplaintext"}, {"coverageissues"}, {"executionid", "orderid"}}},
	{name: "TestRail", signs: [][]string{{"stepsstep"}, {"sectionhierarchy"}, {"sectiondepth"}, {"references", "section"}}, countsSeconds: true},
	{name: "Xray", signs: [][]string{{"testsummary"}, {"testrepopath"}, {"gherkindefinition"}, {"customfieldmanualteststeps"}}, countsSeconds: true},
	{name: "PractiTest", signs: [][]string{{"stepposition", "stepname"}, {"traceabilityrequirements"}}},
	{name: "qTest", signs: [][]string{{"teststepattachment", "teststepdescription"}}},
	{
		name:           "Doorstop",
		signs:          [][]string{{"uid", "text", "links"}, {"uid", "text", "level"}},
		fields:         map[string]string{"header": FieldTitle, "normative": FieldRowType, "references": FieldIgnore},
		linksToParents: true,
	},
}

// plainHeaders are those of the plain CSV, and answerHeaders those that Winnow adds when it writes one.
var (
	plainHeaders  = []string{"", "id", "title", "steps", "requirements", "seconds", "priority", "labels", "location", "dependson"}
	answerHeaders = []string{"decision", "order", "reason", "nearest", "similarity", "ownwords", "section", "why", "shard", "plan"}
)

func (t *Table) hasKeys(keys ...string) bool {
	return !slices.ContainsFunc(keys, func(key string) bool { return !t.hasKey(key) })
}

func (t *Table) findVendor() vendor {
	for _, v := range vendors {
		if slices.ContainsFunc(v.signs, func(keys []string) bool { return t.hasKeys(keys...) }) {
			return v
		}
	}
	return vendor{}
}

func (t *Table) isOurAnswer() bool { return t.hasKeys("decision", "ownwords") }

func (t *Table) isPlain() bool {
	ours := plainHeaders
	if t.isOurAnswer() {
		ours = slices.Concat(plainHeaders, answerHeaders)
	}
	isForeign := func(header string) bool { return !slices.Contains(ours, headers.Key(header)) }
	return t.hasKeys("id", "title", "steps") && !slices.ContainsFunc(t.Header.Cells, isForeign)
}

func (t *Table) nameFormat() {
	t.escaped = t.isOurAnswer() && t.separator != 0
	t.Strict = t.isPlain()
	if t.Strict {
		t.Format = "plain " + t.Format
	} else if t.vendor.name != "" {
		t.Format = t.vendor.name + " " + t.Format
	}
}

var unitInHeader = regexp.MustCompile(`(?i)(?:^|[\s(\[_])(\pL+)[.\s)\]]*$`)

func (t *Table) findTimeStyle() {
	t.time = plain.TimeStyle{Commas: t.separator == ';'}
	for _, c := range t.columns[fieldSeconds] {
		if m := unitInHeader.FindStringSubmatch(width.Fold.String(c.header)); m != nil {
			t.time.Unit = headers.Seconds(strings.ToLower(m[1]))
		}
		if t.vendor.countsSeconds || c.Key == "originalestimate" && t.hasKey("issuekey") {
			t.time.Unit = cmp.Or(t.time.Unit, 1)
		}
		isDecimal := func(s string) bool {
			return plain.PlainNumber.MatchString(s) && strings.Contains(s, ".") && !plain.PointThousands.MatchString(s)
		}
		values := t.Sampled(c.index)
		t.time.Points = slices.ContainsFunc(values, plain.ShowsDecimalCommas) && !slices.ContainsFunc(values, isDecimal)
		t.time.Commas = t.time.Commas || t.time.Points
		t.time.MinuteLead = strings.HasSuffix(c.Key, "mmss") && !strings.HasSuffix(c.Key, "hhmmss") || t.time.Unit == 1 || t.time.Unit == 60
	}
}
