package tables

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// gather adds a row's text, links and labels to the open test.
func (t *testRows) gather(r Row) (err error) {
	t.test.Requirements = append(t.test.Requirements, t.list(r, FieldRequirements, plain.SplitIDs)...)
	t.test.DependsOn = append(t.test.DependsOn, t.list(r, FieldDependsOn, plain.SplitIDs)...)
	t.test.Labels = append(t.test.Labels, t.list(r, FieldLabels, plain.SplitLabels)...)
	if t.test.Seconds == 0 {
		if t.test.Seconds, err = t.duration(r); err != nil {
			return err
		}
	}
	return t.gatherText(r)
}

func (t *testRows) gatherText(r Row) error {
	var qase [][]string
	at := 0
	for _, c := range t.text {
		if r.Cell(c.index) == "" || t.repeatsSeparatedSteps(r, c) {
			continue
		}
		if t.vendor.name == "Qase" && strings.HasPrefix(c.Key, "steps") {
			qase = append(qase, qaseItems(r.Cell(c.index)))
			at = len(t.lines)
			continue
		}
		text, err := t.textOf(r, c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.header, err)
		}
		if c.Field == FieldDescription || c.Field == fieldPrecondition || c.Field == fieldAfter {
			if slices.Contains(t.framing, text) {
				continue
			}
			t.framing = append(t.framing, text)
		}
		t.addLine(text)
	}
	t.lines = slices.Insert(t.lines, at, interleave(qase)...)
	if t.size > suite.MaxText {
		return limit.ErrLongText
	}
	return nil
}

func (t *testRows) addLine(text string) {
	t.lines = append(t.lines, text)
	t.size += len(text)
}

// textOf reads a cell that is not empty, in whatever form a tool has put its text there.
func (t *testRows) textOf(r Row, c Column) (string, error) {
	switch value := r.Cell(c.index); {
	case t.Strict && value[0] == '<' && plain.AllMarkup.MatchString(value):
		return plain.HTMLText(value), nil
	case t.Strict:
		return t.verbatim(r, c), nil
	case strings.HasPrefix(value, "<steps"):
		return AzureSteps(value)
	case c.Field == FieldSteps && value[0] == '[' && plain.LooksLikeJSON.MatchString(value):
		return jsonSteps(value), nil
	case c.Field == fieldPrecondition && t.Has(FieldRowType) && plain.Key.MatchString(strings.Split(value, ";")[0]): // Xray
		ids := plain.SplitIDs(value)
		for i, id := range ids {
			ids[i] = document.Reference(id, id)
		}
		return plain.Lines(ids...), nil
	default:
		return plain.Text(value), nil
	}
}

// verbatim returns text of the plain CSV as it is written, less any padding: white
// space at both of its ends, or in a column whose header has some too.
func (t *testRows) verbatim(r Row, c Column) string {
	text := r.Cell(c.index)
	if text == "" || t.Header.Cells[c.index] != t.Header.Cell(c.index) ||
		!strings.HasPrefix(r.Cells[c.index], text) && !strings.HasSuffix(r.Cells[c.index], text) {
		return text
	}
	return r.Cells[c.index]
}

// repeatsSeparatedSteps is true of TestRail's column that has all the steps again in one cell.
func (t *testRows) repeatsSeparatedSteps(r Row, c Column) bool {
	return c.Key == "steps" && slices.ContainsFunc(t.columns[FieldSteps], func(separate Column) bool {
		first, _, _ := strings.Cut(strings.TrimPrefix(t.first.Cell(separate.index), "1. "), "\n")
		return separate.Key == "stepsstep" && first != "" && strings.Contains(r.Cell(c.index), first) && strings.Contains(r.Cell(c.index), "Expected Result")
	})
}

var (
	itemNumber  = regexp.MustCompile(`(?m)^\s*\d+(?:\.\d+)*\.(?: |$)`)
	qaseEscapes = strings.NewReplacer(`\n`, "\n", `\r`, "", `\t`, "\t", `\"`, `"`, `\/`, "/", `\\`, `\`)
)

// qaseItems reads a cell that lists one part of each step: 1. "Press \"Renew\"".
func qaseItems(cell string) []string {
	items := itemNumber.Split(cell, -1)
	if plain.Trim(items[0]) == "" {
		items = items[1:]
	}
	for i, item := range items {
		if item = plain.Trim(item); len(item) >= 2 && item[0] == '"' && item[len(item)-1] == '"' {
			item = qaseEscapes.Replace(item[1 : len(item)-1])
		}
		items[i] = plain.Text(item)
	}
	return items
}

func interleave(lists [][]string) (all []string) {
	for n := 0; slices.ContainsFunc(lists, func(list []string) bool { return n < len(list) }); n++ {
		for _, list := range lists {
			all = append(all, list[min(n, len(list)):min(n+1, len(list))]...)
		}
	}
	return all
}

// NoSteps is the warning about a table with columns of prose, and none of steps.
func NoSteps(options document.Options) string {
	return "no column was read as steps; if one of these holds them, name it " + options.With("--column steps=NAME")
}

// noteProse notes the unread columns in which a row has long text, unless the steps are known.
func (t *testRows) noteProse(r Row) {
	if t.Has(FieldSteps) {
		return
	}
	for _, i := range t.unread {
		if isProse(r.Cell(i)) && !slices.Contains(t.prose, t.nameOf(i)) {
			t.prose = append(t.prose, t.nameOf(i))
		}
	}
}

// isProse is true of four words, or of as much in a script that is denser.
func isProse(s string) bool {
	const words, denseLetters = 4, 6
	dense := 0
	for _, r := range s {
		if unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai) {
			dense++
		}
	}
	return dense >= denseLetters || len(strings.Fields(s)) >= words
}

func (t *testRows) warnOfMissingSteps() {
	switch {
	case len(t.text) == 0 && t.hasVerdicts:
		t.Warn("it has statuses and no steps, and was read as tests" + t.Options.ForFlags("; if it holds the results of a run, give it with --results"))
		if len(t.prose) > 0 {
			t.Warn(NoSteps(t.Options), t.prose...)
		}
	case len(t.text) == 0 && len(t.Ignored) > 0:
		t.Warn(NoSteps(t.Options), t.Ignored...)
	case len(t.prose) > 0:
		t.Warn(NoSteps(t.Options), t.prose...)
	}
}
