package tables

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/priority"
)

// No list of headers knows every language and every slip of the pen. So a column that none names is judged by its cells.

// inferColumns gives a field that the table lacks to a column that plainly holds it, and warns of each.
func (t *Table) inferColumns() {
	t.inferMisspelt()
	if t.Options.Results {
		t.inferTestOfResults()
		t.inferStatus()
		return
	}
	if len(t.Options.Columns) > 0 || t.vendor.name != "" {
		return
	}
	if !t.Has(FieldTitle, FieldDescription) && t.Has(FieldID) && t.Has(FieldSteps) {
		t.inferTitle(t.columns[FieldSteps][0].index)
	}
	if t.infersAll && !t.HasSteps() {
		t.inferAll()
	}
}

// infer gives an unread column a field.
func (t *Table) infer(index int, field string) {
	c := Column{index: index, header: t.nameOf(index), Key: headers.Key(t.Header.Cell(index)), Field: field}
	t.columns[field] = append(t.columns[field], c)
	t.unread = slices.DeleteFunc(t.unread, func(i int) bool { return i == index })
	t.inferred = append(t.inferred, fmt.Sprintf("%.40q as %s", c.header, field))
}

// firstUnread returns the first unread column that has a header and values which are so, or -1.
func (t *Table) firstUnread(so func(values []string) bool) int {
	for _, i := range t.unread {
		if values := t.Sampled(i); t.Header.Cell(i) != "" && len(values) > 0 && so(values) {
			return i
		}
	}
	return -1
}

// usualWords are those of headers that a slip of one letter is forgiven in.
var usualWords = strings.Fields("title steps description summary scenario precondition preconditions expected result results " +
	"requirement requirements priority status duration procedure")

func (t *Table) inferMisspelt() {
	for _, i := range slices.Clone(t.unread) {
		words := strings.FieldsFunc(strings.ToLower(t.Header.Cell(i)), func(r rune) bool { return !unicode.IsLetter(r) })
		for k, word := range words {
			at := slices.IndexFunc(usualWords, func(usual string) bool { return isSlip(word, usual) })
			if at >= 0 {
				words[k] = usualWords[at]
			}
		}
		c := Classify(i, strings.Join(words, " "), t.Options)
		if c.Field != "" && c.Field != FieldIgnore && !t.Has(c.Field) && c.Key != headers.Key(t.Header.Cell(i)) {
			t.infer(i, c.Field)
		}
	}
}

// isSlip is suite.IsSlip, but a short word with another letter in it is more likely another word, as "stops" is.
func isSlip(word, usual string) bool {
	const short = 6
	isSwap := slices.Equal(slices.Sorted(slices.Values([]rune(word))), slices.Sorted(slices.Values([]rune(usual))))
	return suite.IsSlip(word, usual) && (len(usual) > short || len(word) > len(usual) || isSwap)
}

// inferTestOfResults looks for titles where the rows are only numbered.
func (t *Table) inferTestOfResults() {
	if !t.Has(FieldTitle) && t.Has(FieldID) && t.columns[FieldID][0].Weak && t.columns[FieldID][0].Rank >= 0 && !t.HasTestIDs() {
		t.inferTitle(t.columns[FieldID][0].index + 2)
	}
}

// inferStatus needs a column that names the tests, and one other of outcomes. That may be the one of actual results.
func (t *Table) inferStatus() {
	var holding []int
	for i, header := range t.Header.Cells {
		c := Classify(i, header, t.Options)
		isFree := slices.Contains(t.unread, i) || c.Field == FieldIgnore && c.Rank >= 0
		if isFree && c.header != "" && t.holdsStatuses(i) {
			holding = append(holding, i)
		}
	}
	if t.Has(FieldID, FieldTitle) && !t.Has(FieldStatus) && len(holding) == 1 && !isVerdict(t.Header.Cell(holding[0])) {
		t.infer(holding[0], FieldStatus)
	}
}

// inferTitle takes the first column of distinct, short sentences, if it is before another column.
func (t *Table) inferTitle(before int) {
	const longest = 200
	isTitle := func(s string) bool { return len(s) <= longest && !strings.Contains(s, "\n") && isWorded(s) }
	at := t.firstUnread(func(values []string) bool {
		return 3*plain.CountIf(values, isTitle) > 2*len(values) && 3*len(plain.Distinct(values)) > 2*len(values)
	})
	if at >= 0 && at < before {
		t.infer(at, FieldTitle)
	}
}

// isWorded is true of two words or more.
func isWorded(s string) bool {
	return isProse(s) || strings.Contains(s, " ") && !plain.HoldsOnlyIDs(s) && !isDate(s) && !isOutcome(s)
}

// inferAll reads a table whose rows each have an id, a title and then more text.
func (t *Table) inferAll() {
	if !t.Has(FieldID) {
		at := t.firstUnread(func(values []string) bool {
			return plain.CountIf(values, plain.IsNamedID) == len(values) && len(plain.Distinct(values)) == len(values)
		})
		if at < 0 || plain.IsID(t.Header.Cell(at)) {
			return
		}
		t.infer(at, FieldID)
	}
	if !t.Has(FieldTitle) {
		t.inferTitle(len(t.Header.Cells))
	}
	mostly := func(so func(string) bool) func([]string) bool {
		return func(values []string) bool { return 2*plain.CountIf(values, so) > len(values) }
	}
	if at := t.firstUnread(mostly(isPriority)); at >= 0 && !t.Has(FieldPriority) {
		t.infer(at, FieldPriority)
	}
	if at := t.firstUnread(mostly(t.isLink)); at >= 0 && !t.Has(FieldRequirements) {
		t.infer(at, FieldRequirements)
	}
	isText := func(values []string) bool { return mostly(isWorded)(values) && slices.ContainsFunc(values, isProse) }
	for at := t.firstUnread(isText); at >= 0; at = t.firstUnread(isText) {
		t.infer(at, FieldSteps)
	}
}

func isPriority(s string) bool {
	_, known := priority.Scale(nil).Of(s)
	return known && !plain.PlainNumber.MatchString(s)
}

// isLink is true of ids that are of another family than the tests', and of no defects.
func (t *Table) isLink(cell string) bool {
	ids := plain.SplitIDs(cell)
	return len(ids) > 0 && plain.CountIf(ids, plain.IsNamedID) == len(ids) && plain.FamilyOf(ids[0]) != t.family() && !headers.Is(headers.DefectID, ids[0])
}

// family is that of the table's first id, or "".
func (t *Table) family() string {
	if !t.Has(FieldID) {
		return ""
	}
	return plain.FamilyOf(append(t.Sampled(t.columns[FieldID][0].index), "")[0])
}

// byCells returns the table that its cells make of one whose headers are not known, or nil if they leave doubt.
func (t Table) byCells(header Row, sample []Row) *Table {
	t.infersAll = true
	made := t.below(header, sample)
	const leastScore = 2
	made.Score = leastScore
	isClear := made.Kind == OfTests && made.Has(FieldID) && made.Has(FieldTitle) && made.Has(FieldSteps) && made.HasTestIDs()
	if !isClear || made.listsBugs() {
		return nil
	}
	return made
}

// warnOfInferred says what was judged by its cells, or read as a slip.
func (t *Table) warnOfInferred() {
	if len(t.inferred) > 0 {
		t.Warn("columns with headers that are not known were read by what they seem to be; if that is wrong, name them "+
			t.Options.With("--column FIELD=NAME"), t.inferred...)
	}
}
