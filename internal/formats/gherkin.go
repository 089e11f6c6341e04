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
		// Each test has its own copy of the background, so a small file can make a huge suite.
		if s.expanded += len(t.Steps); s.expanded > MaxBytes {
			return fmt.Errorf("line %d: its scenarios expand to a suite %w", line, errTooLarge)
		}
		s.addTest(fmt.Sprintf("line %d", line), t)
		return nil
	}

	rows := 0
	for _, examples := range scenario.Examples {
		if examples.TableHeader == nil {
			continue
		}
		if !s.options.ExpandOutlines {
			steps, tags = Lines(steps, tableText(examples.TableHeader), tableText(examples.TableBody...)), append(tags, examples.Tags...)
			continue
		}
		for _, row := range examples.TableBody {
			var pairs []string
			for i, name := range examples.TableHeader.Cells {
				pairs = append(pairs, "<"+name.Value+">", row.Cells[i].Value)
			}
			fill := strings.NewReplacer(pairs...).Replace
			rows++
			if err := add(row.Location.Line, fill(scenario.Name), fill(steps), fmt.Sprintf(" (%d)", rows), slices.Concat(tags, examples.Tags)); err != nil {
				return err
			}
		}
	}
	if rows > 0 {
		return nil
	}
	return add(scenario.Location.Line, scenario.Name, steps, "", tags)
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
