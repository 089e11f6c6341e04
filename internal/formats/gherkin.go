package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/winnow/winnow/internal/suite"
)

var languageLine = regexp.MustCompile(`^#\s*language\s*:\s*([\w-]+)`)

// gherkinLanguage returns the language of a feature file, or "" for other text.
// Any language can be declared; the commoner ones are also known by their keyword.
func gherkinLanguage(head []byte) string {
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
			// A spreadsheet's title row may read "Feature: Login" too.
			if dialect := gherkin.DialectsBuiltin().GetDialect(language); found && slices.Contains(dialect.FeatureKeywords(), string(keyword)) &&
				(len(head) < 200 || slices.ContainsFunc(slices.Concat(dialect.ScenarioKeywords(), dialect.ScenarioOutlineKeywords()),
					func(k string) bool { return bytes.Contains(head, []byte(k+":")) })) {
				return language
			}
		}
		break
	}
	return ""
}

// maxFeature bounds a feature file, which the official parser holds whole.
const maxFeature = 64 << 20

func (s *source) readGherkin(r io.Reader, language string) error {
	s.Format = "Gherkin"
	if gherkin.DialectsBuiltin().GetDialect(language) == nil {
		return fmt.Errorf("Gherkin has no language %q", language) //nolint:staticcheck // a proper name
	}
	data, err := io.ReadAll(&capped{r, maxFeature, fmt.Errorf("larger than the limit of %d MiB for a feature file", maxFeature>>20)})
	if err != nil {
		return err
	}
	// The parser ends the file, in silence, at a line that its scanner cannot hold.
	data = lineEnd.ReplaceAll(data, []byte("\n"))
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
	top := scope{feature: oneLine(f.Name), tags: f.Tags}
	for _, child := range f.Children {
		if err := s.gherkinChild(&top, child.Background, child.Scenario); err != nil {
			return err
		}
		if child.Rule == nil {
			continue
		}
		rule := scope{top.feature, slices.Concat(top.tags, child.Rule.Tags), top.background}
		for _, child := range child.Rule.Children {
			if err := s.gherkinChild(&rule, child.Background, child.Scenario); err != nil {
				return err
			}
		}
	}
	return nil
}

// scope is what a scenario inherits from its feature and rule.
type scope struct {
	feature    string
	tags       []*messages.Tag
	background string
}

func (s *source) gherkinChild(in *scope, background *messages.Background, scenario *messages.Scenario) error {
	if background != nil {
		in.background = Lines(in.background, stepsText(background.Steps))
	}
	if scenario == nil {
		return nil
	}
	s.Rows++
	steps, tags := Lines(strings.Join(nonEmpty(strings.Split(scenario.Description, "\n")...), "\n"), stepsText(scenario.Steps)), slices.Concat(in.tags, scenario.Tags)
	add := func(line int64, title, steps, suffix string, tags []*messages.Tag) error {
		t := suite.Test{Title: oneLine(title), Steps: Lines(in.background, steps), Section: in.feature}
		readTags(&t, tags, len(in.tags))
		t.ID = cmp.Or(t.ID, fmt.Sprintf("%.100s: %.120s", in.feature, oneLine(scenario.Name))) + suffix
		s.addTest(fmt.Sprintf("line %d", line), t)
		if err := s.options.expansion.check(); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		return nil
	}

	rows := 0
	for _, examples := range scenario.Examples {
		if examples.TableHeader == nil {
			continue
		}
		if !s.options.ExpandOutlines {
			steps = Lines(steps, tableText(examples.TableHeader), tableText(examples.TableBody...))
			tags = append(tags, examples.Tags...)
			if len(steps) > suite.MaxText {
				return fmt.Errorf("line %d: %w", scenario.Location.Line, errLongText)
			}
			continue
		}
		for _, row := range examples.TableBody {
			title, titleErr := fillOutline(scenario.Name, examples.TableHeader, row)
			filled, stepsErr := fillOutline(steps, examples.TableHeader, row)
			if err := cmp.Or(titleErr, stepsErr); err != nil {
				return fmt.Errorf("line %d: %w", row.Location.Line, err)
			}
			rows++
			if err := add(row.Location.Line, title, filled, fmt.Sprintf(" (%d)", rows), slices.Concat(tags, examples.Tags)); err != nil {
				return err
			}
		}
	}
	if rows > 0 {
		return nil
	}
	return add(scenario.Location.Line, scenario.Name, steps, "", tags)
}

// fillOutline puts an example's values in the place of their names.
func fillOutline(text string, header, row *messages.TableRow) (string, error) {
	var pairs []string
	for i, name := range header.Cells {
		pairs = append(pairs, "<"+name.Value+">", row.Cells[i].Value)
	}
	var filled oneTest
	_, err := strings.NewReplacer(pairs...).WriteString(&filled, text)
	return string(filled), err
}

// oneTest is a writer that takes no more than a test's text.
type oneTest []byte

func (t *oneTest) Write(p []byte) (int, error) {
	if len(*t)+len(p) > suite.MaxText {
		return 0, errLongText
	}
	*t = append(*t, p...)
	return len(p), nil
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
	return Lines(lines...)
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

// The tags by which Xray, Zephyr, TestRail and Azure DevOps name tests and requirements.
var (
	requirementTag = regexp.MustCompile(`(?i)^@(?:(?:req|requirement|story|covers)[_:=(]([^)]+)\)?|(req-?\d[\w.-]*))$`)
	testTag        = regexp.MustCompile(`^@(?:(?i:testname|testcasekey|testcase|testid|tc|id|qaseid)[:=(]([^)]+)\)?|(?i:test)_(\S*\d)|(C\d+|TC-?\d+))$`)
)

// readTags finds a test's id, requirements and labels. The first tags are inherited, and cannot name one test.
func readTags(t *suite.Test, tags []*messages.Tag, inherited int) {
	for i, tag := range tags {
		if m := requirementTag.FindStringSubmatch(tag.Name); m != nil {
			t.Requirements = append(t.Requirements, splitLabels(m[1]+m[2])...)
		} else if m := testTag.FindStringSubmatch(tag.Name); m != nil && i >= inherited && t.ID == "" {
			t.ID = m[1] + m[2] + m[3]
		} else {
			t.Labels = append(t.Labels, nonEmpty(oneLine(tag.Name[1:]))...)
		}
	}
}
