package formats

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/headers"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

var timeOfDay = regexp.MustCompile(`(?i)^\d\d?:\d\d(:\d\d)?( ?[ap]m)?$`)

func isDate(s string) bool {
	_, err := dates.Read(s)
	return err == nil
}

// isWrittenDate leaves out the bare numbers that may be dates.
func isWrittenDate(s string) bool { return isDate(s) && !plainNumber.MatchString(s) }

func isVerdict(s string) bool { return Status(s) == suite.Passed || Status(s) == suite.Failed }

// mostly reports whether more than half of a column's values are so.
func (t *table) mostly(column int, so func(string) bool) bool {
	values := t.sampled(column)
	return 2*countIf(values, so) > len(values)
}

func (t *table) holdsStatuses(column int) bool {
	return t.mostly(column, func(s string) bool { return Status(s) != "" }) && countIf(t.sampled(column), isVerdict) > 0
}

// holdsResults judges a table that was not said to. A list of tests may have statuses too, so one with titles needs more than that.
func (t *table) holdsResults() bool {
	t.hasVerdicts = slices.ContainsFunc(t.columns[fieldStatus], func(c column) bool { return t.holdsStatuses(c.index) })
	switch {
	case t.hasSteps() || t.has(fieldRequirements):
		return false
	case !t.has(fieldTitle):
		return t.has(fieldID) && t.has(fieldStatus, fieldDefects)
	case !t.hasVerdicts || t.options.NeedsTests || t.has(fieldDescription):
		return false
	}
	isOfARun := func(header string) bool {
		c, ok := resultColumn(0, header)
		return ok && c.field != fieldSection
	}
	return !t.has(fieldID) && t.columns[fieldTitle][0].role == roleTest || t.has(fieldDefects) || slices.ContainsFunc(t.header.Cells, isOfARun)
}

func resultColumn(index int, header string) (column, bool) {
	c := column{index: index, header: oneLine(trim(header)), key: headers.Key(header)}
	role, ok := headers.OfResult(header)
	c.take(role)
	return c, ok
}

// columnsAmong drops the named columns of tests that some rows lack, since those are of the suite's own files.
func columnsAmong(named map[string][]string, rows []row) map[string][]string {
	named = maps.Clone(named)
	maps.DeleteFunc(named, func(field string, names []string) bool {
		isNamed := func(cell string) bool {
			return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(oneLine(name), oneLine(trim(cell))) })
		}
		return slices.Contains(testFields, field) && !slices.ContainsFunc(rows, func(r row) bool { return slices.ContainsFunc(r.Cells, isNamed) })
	})
	return named
}

// assignResultColumns finds the columns that only a table of results has.
func (t *table) assignResultColumns() {
	t.isTable = true
	t.chooseStatus()
	var unnamedDates []column
	for i, header := range t.header.Cells {
		c, known := resultColumn(i, header)
		switch {
		case t.isSpokenFor(i) || t.header.Cell(i) == "":
		case known && len(t.options.Columns[c.field]) > 0:
		case known && t.fits(c):
			t.assignTo(c)
		case t.mostly(i, isWrittenDate):
			c.field = fieldDate
			unnamedDates = append(unnamedDates, c)
		case t.holdsStatuses(i):
			t.warn("other columns hold statuses too, and were not read; name each with --column status=NAME to read it as a configuration", c.header)
		}
	}
	t.chooseDate(unnamedDates)
	if t.has(fieldID) && t.has(fieldTitle) && t.columns[fieldID][0].weak {
		t.columns[fieldID] = nil // it numbers the rows
	}
	if t.has(fieldID) {
		t.columns[fieldSection] = nil
	}
}

// fits reports whether a column's values are what its header says.
func (t *table) fits(c column) bool {
	switch c.field {
	case fieldDate:
		return len(t.sampled(c.index)) == 0 || t.mostly(c.index, func(s string) bool { return strings.ContainsAny(s, "0123456789") && !timeOfDay.MatchString(s) })
	case fieldAttempt:
		return t.mostly(c.index, isNumber.MatchString)
	}
	return !t.holdsStatuses(c.index)
}

// isSpokenFor reports whether a column is the test or its status, or was given its field by the user.
func (t *table) isSpokenFor(index int) bool {
	isIt := func(c column) bool { return c.index == index }
	c := classify(index, t.header.Cell(index), t.options)
	return c.rank < 0 && c.field != "" || slices.ContainsFunc(slices.Concat(t.columns[fieldID], t.columns[fieldTitle], t.columns[fieldStatus]), isIt)
}

// assignTo gives a column its field in place of any other.
func (t *table) assignTo(c column) {
	for field := range t.columns {
		t.columns[field] = slices.DeleteFunc(t.columns[field], func(other column) bool { return other.index == c.index })
	}
	t.columns[c.field] = append(t.columns[c.field], c)
}

// chooseStatus keeps those that the user named, or else the first with passes or failures.
func (t *table) chooseStatus() {
	statuses := t.columns[fieldStatus]
	if len(statuses) > 1 && statuses[0].rank >= 0 {
		best := max(0, slices.IndexFunc(statuses, func(c column) bool { return t.holdsStatuses(c.index) }))
		t.columns[fieldStatus] = statuses[best : best+1]
	}
}

// chooseDate keeps the best column of dates. One whose header does not say what they are counts only if there is no other.
func (t *table) chooseDate(unnamed []column) {
	named := slices.DeleteFunc(t.columns[fieldDate], func(c column) bool { return len(t.sampled(c.index)) == 0 && len(t.columns[fieldDate]) > 1 })
	slices.SortStableFunc(named, func(a, b column) int { return a.rank - b.rank })
	t.columns[fieldDate] = named[:min(1, len(named))]
	if len(named) == 0 && len(unnamed) > 0 {
		t.assignTo(unnamed[0])
		if !strings.Contains(unnamed[0].key, "time") {
			t.warn(fmt.Sprintf("the column %q was read as when each test ran; name another with --column date=NAME, or none with --column ignore=NAME", unnamed[0].header))
		}
	}
	if !t.has(fieldDate) || t.mostly(t.columns[fieldDate][0].index, func(s string) bool { return strings.Contains(s, ":") }) {
		return
	}
	for i, header := range t.header.Cells {
		if isClock.MatchString(headers.Key(header)) && t.mostly(i, timeOfDay.MatchString) && !t.isSpokenFor(i) && t.timeOfDay == nil {
			t.timeOfDay = []column{{index: i, header: oneLine(header), field: fieldDate}}
			t.assignTo(t.timeOfDay[0])
		}
	}
}

var isClock = regexp.MustCompile(`^((start|end)?time(ofday)?|start|end|uhrzeit|zeit|heure|hora)$`)

// isHeadedByAResult reports whether what was taken for the header is itself a result.
func (t *table) isHeadedByAResult() bool {
	for i := range t.header.Cells {
		if !t.hasSteps() && len(t.header.Cell(i)) > 1 && isVerdict(t.header.Cell(i)) && t.holdsStatuses(i) && !t.has(fieldStatus) {
			return true
		}
	}
	return false
}
