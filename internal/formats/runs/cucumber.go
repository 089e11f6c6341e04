package runs

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

var listOfFeatures = regexp.MustCompile(`^\[\s*\{\s*"(uri|id|keyword|name|line|description|elements|tags|comments|location|status)"`)

// LooksLikeCucumberJSON judges a file by its start.
func LooksLikeCucumberJSON(head []byte) bool {
	return listOfFeatures.Match(head) && bytes.Contains(head, []byte(`"elements"`))
}

// maxReportRecord bounds one feature or message, which may hold screenshots.
const maxReportRecord = 256 << 20

// eachRecord decodes one T after another until a list or the input ends.
func eachRecord[T any](doc *document.Document, r io.Reader, inList bool, use func(record *T) error) error {
	window := &limit.Reader{From: r, Left: maxReportRecord, Err: fmt.Errorf("larger than the limit of %d MiB", maxReportRecord>>20)}
	decoder := json.NewDecoder(window)
	if inList {
		_, _ = decoder.Token() // the bracket that the format was known by
	}
	for n := 1; !inList || decoder.More(); n++ {
		window.Left = maxReportRecord
		var record T
		err := decoder.Decode(&record)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return fmt.Errorf("record %d: invalid %s near byte %d: %w", n, doc.Format, decoder.InputOffset(), err)
		}
		if err := cmp.Or(use(&record), doc.Options.Expansion.Check()); err != nil {
			return fmt.Errorf("record %d: %w", n, err)
		}
	}
	if !inList {
		return nil
	}
	if _, err := decoder.Token(); err != nil {
		return fmt.Errorf("invalid %s: it ends within its list of features", doc.Format)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return fmt.Errorf("invalid %s: more follows its list of features, near byte %d; put each report in a file of its own", doc.Format, decoder.InputOffset())
	}
	return nil
}

// cucumberFeature is a feature in Cucumber's JSON, or in behave's, which has locations in place of uris and lines.
type cucumberFeature struct {
	Name   string
	URI    string
	Status string
	// Elements are decoded one by one, since a list of empty ones would take a hundred times its bytes.
	Elements []json.RawMessage
}

type cucumberElement struct {
	Type     string
	Name     string
	Line     int
	Location string
	Status   string
	Start    string `json:"start_timestamp"`
	Tags     []any
	Before   []cucumberStep
	Steps    []cucumberStep
	After    []cucumberStep
}

type cucumberStep struct {
	Result struct {
		Status   string
		Duration float64
	}
	// Before and After are the hooks around it.
	Before, After []cucumberStep
}

// ReadCucumberJSON reads a report in Cucumber's JSON format.
func ReadCucumberJSON(doc *document.Document, r io.Reader) error {
	doc.Format = "Cucumber JSON"
	return eachRecord(doc, r, true, func(f *cucumberFeature) error { return f.read(doc) })
}

func (f *cucumberFeature) read(doc *document.Document) error {
	const mostElements = 1 << 20
	if len(f.Elements) > mostElements {
		return fmt.Errorf("more than the limit of %d scenarios in one feature", mostElements)
	}
	f.Name = document.ReportedName(f.Name)
	f.URI = document.ReportedName(f.URI)
	if plain.Status(f.Status) == suite.Failed || f.Status == "hook_error" {
		doc.Alarm(fmt.Sprintf("the feature %.80q", f.Name), "the status "+f.Status)
	}
	var background []cucumberStep
	for _, raw := range f.Elements {
		var e cucumberElement
		if err := json.Unmarshal(raw, &e); err != nil {
			return fmt.Errorf("invalid %s: %w", doc.Format, err)
		}
		steps := slices.Concat(e.Before, e.Steps, e.After)
		if e.Type == "background" { // it is written again before each scenario
			background = steps
			continue
		}
		doc.Rows++
		cucumberScenario(doc, f, &e, slices.Concat(background, steps))
		background = nil
	}
	return nil
}

func cucumberScenario(doc *document.Document, f *cucumberFeature, e *cucumberElement, steps []cucumberStep) {
	place := "scenario " + strconv.Itoa(doc.Rows)
	r := document.Reported{Result: suite.Result{
		Test:     e.Name,
		Class:    f.Name,
		Location: cmp.Or(plain.OneLine(e.Location), locationOf(f.URI, strconv.Itoa(e.Line))),
		Time:     dates.Plain(e.Start),
	}}
	words := []string{e.Status}
	for _, step := range steps {
		for _, part := range slices.Concat(step.Before, []cucumberStep{step}, step.After) {
			words = append(words, part.Result.Status)
			r.Seconds += part.Result.Duration
		}
	}
	if e.Location == "" {
		r.Seconds /= 1e9
	}
	r.Status = scenarioStatus(doc, plain.NonEmpty(words...), place)
	for _, tag := range e.Tags {
		name, _ := tag.(string)
		object, _ := tag.(map[string]any)
		takeTags(&r, cmp.Or(name, plain.Object(object).Text("name")))
	}
	doc.AddReported(place, r)
}

// scenarioStatus is the worst of its steps'. One that is pending fails it, as in Cucumber's JUnit report.
func scenarioStatus(doc *document.Document, steps []string, place string) string {
	status := suite.Passed
	for _, word := range steps {
		step := verdict(doc, word, place)
		if step == suite.Failed || headers.Key(word) == "pending" {
			return suite.Failed
		}
		if step != suite.Passed {
			status = suite.Skipped
		}
	}
	return status
}
