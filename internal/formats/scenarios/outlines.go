package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	messages "github.com/cucumber/messages/go/v34"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// LineOf returns the line of a location, or 0 if there is none.
func LineOf(location *messages.Location) int {
	if location == nil {
		return 0
	}
	return int(location.Line)
}

// scenarioReader makes tests of one scenario.
type scenarioReader struct {
	*document.Document
	*messages.Scenario
	in    *scope
	steps string
	tags  []string
}

// part is a scenario, or some rows of an outline, on its way to being a test.
type part struct {
	title    string
	steps    string
	tags     []string
	suffix   string // of its id
	lines    []int
	examples []string
}

// ExampleNumber names a row of an outline's examples, as in "2.1". Blocks and rows are given from 0.
func ExampleNumber(block, row int) string { return fmt.Sprint(block+1, ".", row+1) }

func exampleAt(block, i int, row *messages.TableRow) string {
	return fmt.Sprint(ExampleNumber(block, i), ":", LineOf(row.Location))
}

// eachID makes one test of a scenario, and one more for each other id that its blocks of examples have.
func (r *scenarioReader) eachID() error {
	parts := []*part{}
	byID := map[string]*part{}
	for block, examples := range r.Examples {
		if examples.TableHeader == nil {
			continue
		}
		tags := tagNames(examples.Tags)
		var own suite.Test
		ReadTags(&own, nil, tags)
		p := byID[own.ID]
		if p == nil {
			p = &part{title: r.Scenario.Name, steps: r.steps, tags: r.tags}
			byID[own.ID] = p
			parts = append(parts, p)
		}
		p.tags = r.withBlock(p.tags, tags)
		p.steps = plain.Lines(p.steps, tableText(examples.TableHeader), tableText(examples.TableBody...))
		for i, row := range examples.TableBody {
			p.lines = append(p.lines, LineOf(row.Location))
			p.examples = append(p.examples, exampleAt(block, i, row))
		}
		if len(p.steps) > suite.MaxText {
			return fmt.Errorf("line %d: %w", r.Location.Line, limit.ErrLongText)
		}
	}
	if len(parts) == 0 {
		parts = append(parts, &part{title: r.Scenario.Name, steps: r.steps, tags: r.tags})
	}
	if len(parts) == 1 {
		parts[0].lines = []int{LineOf(r.Location)}
	}
	for _, p := range parts {
		if len(p.lines) == 0 {
			continue // a block with no rows runs nothing
		}
		if err := r.add(p); err != nil {
			return err
		}
	}
	return nil
}

// withBlock adds the tags of a block of examples. Its id beats the scenario's if there are several blocks, so it then comes first.
func (r *scenarioReader) withBlock(tags, block []string) []string {
	var own suite.Test
	ReadTags(&own, nil, block)
	if own.ID != "" && len(r.Examples) > 1 {
		return slices.Concat(block, tags)
	}
	return slices.Concat(tags, block)
}

// eachRow makes a test of each example.
func (r *scenarioReader) eachRow() error {
	n := 0
	for block, examples := range r.Examples {
		for i, row := range examples.TableBody {
			title, titleErr := fillOutline(r.Scenario.Name, examples.TableHeader, row)
			steps, stepsErr := fillOutline(r.steps, examples.TableHeader, row)
			if err := cmp.Or(titleErr, stepsErr); err != nil {
				return fmt.Errorf("line %d: %w", row.Location.Line, err)
			}
			n++
			err := r.add(&part{
				title:    title,
				steps:    steps,
				tags:     slices.Concat(r.tags, tagNames(examples.Tags)),
				suffix:   fmt.Sprintf(" (%d)", n),
				lines:    []int{LineOf(row.Location)},
				examples: []string{exampleAt(block, i, row)},
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *scenarioReader) add(p *part) error {
	t := suite.Test{
		Title:    plain.OneLine(p.title),
		Steps:    plain.Lines(r.in.background, p.steps),
		Section:  r.in.feature,
		Location: r.Locate(p.lines...),
		Rule:     r.in.rule,
		Examples: p.examples,
	}
	ReadTags(&t, r.in.tags, p.tags)
	t.ID = cmp.Or(t.ID, qualifiedID(r.in.feature, r.Scenario.Name)) + p.suffix
	place := fmt.Sprintf("line %d", p.lines[0])
	r.AddTest(place, t)
	if err := r.Options.Expansion.Check(); err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return nil
}

func tagNames(tags []*messages.Tag) (names []string) {
	for _, tag := range tags {
		names = append(names, tag.Name)
	}
	return names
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
		return 0, limit.ErrLongText
	}
	*t = append(*t, p...)
	return len(p), nil
}
