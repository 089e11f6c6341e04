// Package scenarios reads the tests that runners run from text: Gherkin's feature files, and the suites of Robot Framework.
package scenarios

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// GherkinFormat is the name of the format.
const GherkinFormat = "Gherkin"

var languageLine = regexp.MustCompile(`^#\s*language\s*:\s*([\w-]+)`)

// GherkinLanguage returns the language of a feature file, or "" for other text.
// Any language can be declared; the commoner ones are also known by their keyword.
func GherkinLanguage(head []byte) string {
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		if m := languageLine.FindSubmatch(line); m != nil {
			return string(m[1])
		}
		if len(line) == 0 || line[0] == '#' || line[0] == '@' {
			continue
		}
		keyword, _, found := bytes.Cut(line, []byte(":"))
		for language := range strings.FieldsSeq("en de fr es pt it nl pl ru uk cs sv da no fi tr ja ko zh-CN zh-TW") {
			dialect := gherkin.DialectsBuiltin().GetDialect(language)
			if found && slices.Contains(dialect.FeatureKeywords(), string(keyword)) && goesOnAsFeature(head, line, dialect) {
				return language
			}
		}
		break
	}
	return ""
}

// goesOnAsFeature tells a feature from a spreadsheet, whose title row may read "Feature: Login" too.
// Where the head may end before the first scenario, that row would have shown its empty cells.
func goesOnAsFeature(head, first []byte, dialect *gherkin.Dialect) bool {
	const tooShortForATable = 200
	if len(head) < tooShortForATable || len(head) > document.Peek/2 && !bytes.ContainsAny(first[len(first)-1:], ",;|") {
		return true
	}
	keywords := slices.Concat(dialect.ScenarioKeywords(), dialect.ScenarioOutlineKeywords())
	return slices.ContainsFunc(keywords, func(k string) bool { return bytes.Contains(head, []byte(k+":")) })
}

// maxFeature bounds a feature file, which the official parser holds whole.
const maxFeature = 64 << 20

// ReadGherkin reads a feature file whose keywords are in some language.
func ReadGherkin(doc *document.Document, r io.Reader, language string) error {
	doc.Format = GherkinFormat
	if gherkin.DialectsBuiltin().GetDialect(language) == nil {
		return fmt.Errorf("Gherkin has no language %q", language) //nolint:staticcheck // a proper name
	}
	data, err := limit.ReadAll(r, maxFeature, "a feature file")
	if err != nil {
		return err
	}
	// The parser ends the file, in silence, at a line that its scanner cannot hold.
	data = plain.LineEnd.ReplaceAll(data, []byte("\n"))
	for n, line := range bytes.Split(data, []byte("\n")) {
		if len(line) >= 64<<10-1 {
			return fmt.Errorf("line %d: longer than the limit of 64 KiB for a line of Gherkin", n+1)
		}
	}
	document, err := gherkin.ParseGherkinDocumentForLanguage(bytes.NewReader(data), language, func() string { return "" })
	if err != nil {
		return errors.New(strings.Join(strings.SplitN(err.Error(), "\n", 3)[:min(2, 1+strings.Count(err.Error(), "\n"))], " "))
	}
	f := document.Feature
	if f == nil {
		return nil
	}
	top := scope{feature: plain.OneLine(f.Name), tags: tagNames(f.Tags)}
	for _, child := range f.Children {
		if err := gherkinChild(doc, &top, child.Background, child.Scenario); err != nil {
			return err
		}
		if child.Rule == nil {
			continue
		}
		rule := top
		rule.rule = plain.OneLine(child.Rule.Name)
		rule.tags = slices.Concat(top.tags, tagNames(child.Rule.Tags))
		for _, child := range child.Rule.Children {
			if err := gherkinChild(doc, &rule, child.Background, child.Scenario); err != nil {
				return err
			}
		}
	}
	return nil
}

// scope is what a scenario inherits from its feature and rule.
type scope struct {
	feature    string
	rule       string
	tags       []string
	background string
}

func gherkinChild(doc *document.Document, in *scope, background *messages.Background, scenario *messages.Scenario) error {
	if background != nil {
		in.background = plain.Lines(in.background, stepsText(background.Steps))
	}
	if scenario == nil {
		return nil
	}
	doc.Rows++
	description := plain.Lines(strings.Split(scenario.Description, "\n")...)
	r := scenarioReader{Document: doc, in: in, Scenario: scenario, steps: plain.Lines(description, stepsText(scenario.Steps)), tags: tagNames(scenario.Tags)}
	hasRows := slices.ContainsFunc(scenario.Examples, func(e *messages.Examples) bool { return len(e.TableBody) > 0 })
	if doc.Options.ExpandOutlines && hasRows {
		return r.eachRow()
	}
	return r.eachID()
}

func stepsText(steps []*messages.Step) string {
	var lines []string
	for _, step := range steps {
		if lines = append(lines, step.Keyword+step.Text); step.DocString != nil {
			lines = append(lines, step.DocString.Content)
		}
		if step.DataTable != nil {
			lines = append(lines, tableText(step.DataTable.Rows...))
		}
	}
	return plain.Lines(lines...)
}

func tableText(rows ...*messages.TableRow) string {
	var b strings.Builder
	for _, row := range rows {
		for _, cell := range row.Cells {
			b.WriteString("| " + cell.Value + " ")
		}
		b.WriteString("|\n")
	}
	return b.String()
}
