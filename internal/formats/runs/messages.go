package runs

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"

	messages "github.com/cucumber/messages/go/v34"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/suite"
)

// LooksLikeMessages matches the start of a stream of Cucumber's messages.
var LooksLikeMessages = regexp.MustCompile(`^\{\s*"(?:meta"\s*:\s*\{[^\n]*"protocolVersion"|` +
	`source"\s*:\s*\{[^\n]*"(?:mediaType|uri)"|(?:gherkinDocument|pickle|testRunStarted)"\s*:\s*\{)`)

// envelope has the parts of Cucumber's messages that tell of results.
type envelope struct {
	GherkinDocument *messages.GherkinDocument
	Pickle          *messages.Pickle
	TestCase        *struct{ ID, PickleID string }
	TestCaseStarted *struct {
		ID         string
		TestCaseID string
		Timestamp  moment
	}
	TestStepFinished *struct {
		TestCaseStartedID string
		TestStepResult    struct{ Status string }
	}
	TestCaseFinished *struct {
		TestCaseStartedID string
		Timestamp         moment
	}
	TestRunHookFinished *struct{ Result struct{ Status string } }
	TestRunFinished     *struct {
		Success   *bool
		Exception any
	}
}

// moment has its seconds as text in early versions.
type moment struct {
	Seconds any
	Nanos   int64
}

func (m moment) time() time.Time {
	var seconds int64
	_, _ = fmt.Sscan(plain.Object{"seconds": m.Seconds}.Text("seconds"), &seconds) // 0 if it has none
	return time.Unix(seconds, m.Nanos)
}

// messageReader follows the ids by which messages refer to earlier ones.
type messageReader struct {
	*document.Document
	// scenarios and rows are by the id of their node in a feature.
	scenarios map[string]scenarioNode
	rows      map[string]rowNode
	// pickles and cases have results that lack only their outcome.
	pickles map[string]document.Reported
	cases   map[string]document.Reported
	started map[string]*attempt
}

type scenarioNode struct {
	feature string
	rule    string
	name    string
	line    int
}

type rowNode struct {
	// example is such as "2.1".
	example string
	line    int
}

type attempt struct {
	document.Reported
	steps []string
}

// ReadMessages reads a report that is a stream of Cucumber's messages.
func ReadMessages(doc *document.Document, r io.Reader) error {
	doc.Format = "Cucumber messages"
	m := &messageReader{
		Document:  doc,
		scenarios: map[string]scenarioNode{},
		rows:      map[string]rowNode{},
		pickles:   map[string]document.Reported{},
		cases:     map[string]document.Reported{},
		started:   map[string]*attempt{},
	}
	err := eachRecord(doc, r, false, func(e *envelope) error {
		m.take(e)
		return nil
	})
	if len(m.started) > 0 {
		doc.Warn("it ends before " + suite.Count(len(m.started), "scenario") + " had finished, and those were not read")
	}
	return err
}

func (m *messageReader) take(e *envelope) {
	switch {
	case e.GherkinDocument != nil && e.GherkinDocument.Feature != nil:
		m.feature(e.GherkinDocument.Feature)
	case e.Pickle != nil:
		m.pickle(e.Pickle)
	case e.TestCase != nil:
		m.cases[e.TestCase.ID] = m.pickles[e.TestCase.PickleID]
	case e.TestCaseStarted != nil:
		a := &attempt{Reported: m.cases[e.TestCaseStarted.TestCaseID]}
		a.AttemptOf = m.File + e.TestCaseStarted.TestCaseID
		a.Time = e.TestCaseStarted.Timestamp.time()
		m.started[e.TestCaseStarted.ID] = a
	case e.TestStepFinished != nil:
		if a, ok := m.started[e.TestStepFinished.TestCaseStartedID]; ok {
			a.steps = append(a.steps, e.TestStepFinished.TestStepResult.Status)
		}
	case e.TestCaseFinished != nil:
		m.finish(e.TestCaseFinished.TestCaseStartedID, e.TestCaseFinished.Timestamp.time())
	case e.TestRunHookFinished != nil && plain.Status(e.TestRunHookFinished.Result.Status) == suite.Failed:
		m.Alarm("a hook of the whole run", "failed")
		failFrom(m.Document, 0)
	case e.TestRunFinished != nil:
		m.finishRun(e.TestRunFinished.Success, e.TestRunFinished.Exception != nil)
	}
}

// finishRun takes an exception for that of a hook after all scenarios. Older versions have no other message for that.
func (m *messageReader) finishRun(success *bool, hasException bool) {
	if success != nil && !*success {
		m.Alarm("testRunFinished", "success=false")
	}
	if hasException {
		failFrom(m.Document, 0)
	}
}

func (m *messageReader) finish(id string, end time.Time) {
	a, ok := m.started[id]
	if !ok {
		return
	}
	delete(m.started, id)
	m.Rows++
	place := fmt.Sprint("scenario ", m.Rows)
	a.Status = scenarioStatus(m.Document, a.steps, place)
	a.Seconds = end.Sub(a.Time).Seconds()
	m.AddReported(place, a.Reported)
}

func (m *messageReader) feature(f *messages.Feature) {
	for _, child := range f.Children {
		if child == nil {
			continue
		}
		m.scenario(child.Scenario, f.Name, "")
		if child.Rule == nil {
			continue
		}
		for _, inRule := range child.Rule.Children {
			if inRule != nil {
				m.scenario(inRule.Scenario, f.Name, child.Rule.Name)
			}
		}
	}
}

func (m *messageReader) scenario(scenario *messages.Scenario, feature, rule string) {
	if scenario == nil {
		return
	}
	m.scenarios[scenario.Id] = scenarioNode{feature, rule, scenario.Name, scenarios.LineOf(scenario.Location)}
	for block, examples := range scenario.Examples {
		for i := 0; examples != nil && i < len(examples.TableBody); i++ {
			if row := examples.TableBody[i]; row != nil {
				m.rows[row.Id] = rowNode{scenarios.ExampleNumber(block, i), scenarios.LineOf(row.Location)}
			}
		}
	}
}

// pickle names a scenario as Cucumber's JUnit report does, which says most of it.
func (m *messageReader) pickle(p *messages.Pickle) {
	r := document.Reported{Result: suite.Result{Test: p.Name}}
	location := suite.ParseLocation(plain.OneLine(p.Uri)).Slashed()
	for _, id := range p.AstNodeIds {
		if scenario, ok := m.scenarios[id]; ok {
			r.Test = strings.Join(plain.NonEmpty(scenario.rule, scenario.name), " - ")
			r.Class = scenario.feature
			location.Lines = append(location.Lines, scenario.line)
		} else if row, ok := m.rows[id]; ok {
			isFilledIn := !strings.HasSuffix(r.Test, p.Name)
			r.Test += " - #" + row.example
			if isFilledIn {
				r.Test += ": " + p.Name
			}
			location.Lines = append(location.Lines, row.line)
		}
	}
	r.Location = location.String()
	for _, tag := range p.Tags {
		if tag != nil {
			takeTags(&r, tag.Name)
		}
	}
	m.pickles[p.Id] = r
}
