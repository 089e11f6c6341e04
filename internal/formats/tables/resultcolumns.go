package tables

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

var timeOfDay = regexp.MustCompile(`(?i)^\d\d?:\d\d(:\d\d)?( ?[ap]m)?$`)

func isDate(s string) bool {
	_, err := dates.Read(s)
	return err == nil
}

// isWrittenDate leaves out the bare numbers that may be dates.
func isWrittenDate(s string) bool { return isDate(s) && !plain.PlainNumber.MatchString(s) }

func isVerdict(s string) bool {
	status := plain.Verdict(s)
	return status == suite.Passed || status == suite.Failed
}

func isOutcome(s string) bool { return plain.Verdict(s) != "" }

// mostly reports whether more than half of a column's values are so.
func (t *Table) mostly(column int, so func(string) bool) bool {
	values := t.Sampled(column)
	return 2*plain.CountIf(values, so) > len(values)
}

func (t *Table) holdsStatuses(column int) bool {
	return t.mostly(column, isOutcome) && plain.CountIf(t.Sampled(column), isVerdict) > 0
}

// holdsResults judges a table that was not said to. A list of tests may have statuses too, so one with titles needs more than that.
func (t *Table) holdsResults() bool {
	t.hasVerdicts = slices.ContainsFunc(t.columns[FieldStatus], func(c Column) bool { return t.holdsStatuses(c.index) })
	switch {
	case t.Has(FieldRequirements):
		return false
	case t.HasSteps(): // such as the data that each row ran with
		return t.Has(FieldID) && t.hasVerdicts && !t.Has(FieldTitle, FieldSteps)
	case !t.Has(FieldTitle):
		return t.Has(FieldID) && t.Has(FieldStatus, fieldDefects) && !t.describesBugs() && !t.countsTests()
	case !t.hasVerdicts || t.Options.NeedsTests || t.Has(FieldDescription):
		return false
	}
	isOfARun := func(header string) bool {
		c, ok := resultColumn(0, header)
		return ok && c.Field != fieldSection
	}
	return !t.Has(FieldID) && t.columns[FieldTitle][0].Role == RoleTest || t.Has(fieldDefects) || slices.ContainsFunc(t.Header.Cells, isOfARun)
}

// describesBugs is true if each row tells of a defect in words, and none of a pass or a failure.
func (t *Table) describesBugs() bool {
	return !t.hasVerdicts && t.Has(fieldDefects) && t.mostly(t.columns[fieldDefects][0].index, isWorded)
}

// countsTests is true of a summary, whose column "Tests" has numbers beside the names of what they count.
func (t *Table) countsTests() bool {
	c := t.columns[FieldID][0]
	return c.Role == RoleTest && strings.HasSuffix(c.Key, "s") && c.index > 0 && t.mostly(c.index, plain.PlainNumber.MatchString)
}

func resultColumn(index int, header string) (Column, bool) {
	c := Column{index: index, header: plain.OneLine(plain.Trim(header)), Key: headers.Key(header)}
	role, ok := headers.OfResult(header)
	c.take(role)
	return c, ok
}

// columnsAmong drops the named columns of tests that some rows lack, since those are of the suite's own files.
func columnsAmong(named map[string][]string, rows []Row) map[string][]string {
	named = maps.Clone(named)
	maps.DeleteFunc(named, func(field string, names []string) bool {
		isNamed := func(cell string) bool {
			return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(plain.OneLine(name), plain.OneLine(plain.Trim(cell))) })
		}
		return slices.Contains(testFields, field) && !slices.ContainsFunc(rows, func(r Row) bool { return slices.ContainsFunc(r.Cells, isNamed) })
	})
	return named
}

// assignResultColumns finds the columns that only a table of results has.
func (t *Table) assignResultColumns() {
	t.IsTable = true
	t.chooseStatus()
	var unnamedDates []Column
	for i, header := range t.Header.Cells {
		c, known := resultColumn(i, header)
		switch {
		case t.isSpokenFor(i) || t.Header.Cell(i) == "":
		case known && len(t.Options.Columns[c.Field]) > 0:
		case known && t.fits(c):
			t.assignTo(c)
		case t.mostly(i, isWrittenDate):
			c.Field = fieldDate
			unnamedDates = append(unnamedDates, c)
		case t.holdsStatuses(i):
			t.Warn("other columns hold statuses too, and were not read; name each "+
				t.Options.With("--column status=NAME")+" to read it as a configuration", c.header)
		}
	}
	t.chooseDate(unnamedDates)
	if t.Has(FieldID) && t.Has(FieldTitle) && t.columns[FieldID][0].Weak {
		t.columns[FieldID] = nil // it numbers the rows
	}
	if t.Has(FieldID) {
		t.columns[fieldSection] = nil
	}
}

// fits reports whether a column's values are what its header says.
func (t *Table) fits(c Column) bool {
	switch c.Field {
	case fieldDate:
		mayBeDate := func(s string) bool {
			return strings.ContainsAny(s, "0123456789") && !timeOfDay.MatchString(s) && (isDate(s) || c.Key != "when" && !isProse(s))
		}
		return len(t.Sampled(c.index)) == 0 || t.mostly(c.index, mayBeDate)
	case fieldNote:
		return t.isFilledIn || !t.holdsStatuses(c.index)
	case FieldAttempt:
		return t.mostly(c.index, isNumber.MatchString)
	}
	return !t.holdsStatuses(c.index)
}

// isSpokenFor reports whether a column is the test or its status, or was given its field by the user.
func (t *Table) isSpokenFor(index int) bool {
	isIt := func(c Column) bool { return c.index == index }
	c := Classify(index, t.Header.Cell(index), t.Options)
	return c.Rank < 0 && c.Field != "" || slices.ContainsFunc(slices.Concat(t.columns[FieldID], t.columns[FieldTitle], t.columns[FieldStatus]), isIt)
}

// assignTo gives a column its field in place of any other.
func (t *Table) assignTo(c Column) {
	for field := range t.columns {
		t.columns[field] = slices.DeleteFunc(t.columns[field], func(other Column) bool { return other.index == c.index })
	}
	t.columns[c.Field] = append(t.columns[c.Field], c)
}

// chooseStatus keeps those that the user named, or else the first with passes or failures.
func (t *Table) chooseStatus() {
	statuses := t.columns[FieldStatus]
	if len(statuses) > 1 && statuses[0].Rank >= 0 {
		best := max(0, slices.IndexFunc(statuses, func(c Column) bool { return t.holdsStatuses(c.index) }))
		t.columns[FieldStatus] = statuses[best : best+1]
	}
}

// chooseDate keeps the best column of dates. One whose header does not say what they are counts only if there is no other.
func (t *Table) chooseDate(unnamed []Column) {
	named := slices.DeleteFunc(t.columns[fieldDate], func(c Column) bool { return len(t.Sampled(c.index)) == 0 && len(t.columns[fieldDate]) > 1 })
	slices.SortStableFunc(named, func(a, b Column) int { return a.Rank - b.Rank })
	t.columns[fieldDate] = named[:min(1, len(named))]
	if len(named) == 0 && len(unnamed) > 0 {
		t.assignTo(unnamed[0])
		if !strings.Contains(unnamed[0].Key, "time") {
			t.Warn(fmt.Sprintf("the column %q was read as when each test ran; name another %s, or none %s",
				unnamed[0].header, t.Options.With("--column date=NAME"), t.Options.With("--column ignore=NAME")))
		}
	}
	if !t.Has(fieldDate) || t.mostly(t.columns[fieldDate][0].index, func(s string) bool { return strings.Contains(s, ":") }) {
		return
	}
	for i, header := range t.Header.Cells {
		if isClock.MatchString(headers.Key(header)) && t.mostly(i, timeOfDay.MatchString) && !t.isSpokenFor(i) && t.timeOfDay == nil {
			t.timeOfDay = []Column{{index: i, header: plain.OneLine(header), Field: fieldDate}}
			t.assignTo(t.timeOfDay[0])
		}
	}
}

var isClock = regexp.MustCompile(`^((start|end)?time(ofday)?|start|end|uhrzeit|zeit|heure|hora)$`)

// isHeadedByAResult reports whether what was taken for the header is itself a result.
func (t *Table) isHeadedByAResult() bool {
	for i := range t.Header.Cells {
		if !t.HasSteps() && len(t.Header.Cell(i)) > 1 && isVerdict(t.Header.Cell(i)) && t.holdsStatuses(i) && !t.Has(FieldStatus) {
			return true
		}
	}
	return false
}
