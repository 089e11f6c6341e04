package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/dates"
)

// resultRows reads the rows of a table of results.
type resultRows struct {
	*Table
	// dates has the date of each result, until the whole column shows how they are to be read.
	dates []writtenDate
	// unclear has the rows whose status cannot be read, each with that.
	unclear []string
	// oddDates is the same for dates.
	oddDates []string
}

func (t *resultRows) add(r Row) error {
	r = withMerged(r)
	plan, err := t.planOf(r)
	if err != nil {
		return err
	}
	result := document.Reported{
		Venue:   t.Sheet,
		Variant: t.variant(r),
		Result: suite.Result{
			Test:          cmp.Or(t.value(r, FieldID), t.value(r, FieldTitle)),
			Class:         t.value(r, fieldSection),
			Defects:       t.list(Row{Cells: r.Cells}, fieldDefects, plain.SplitIDs),
			Release:       cmp.Or(plan.Release, plain.OneLine(t.value(r, fieldRelease))),
			Run:           document.ReportedName(t.value(r, fieldRun)),
			Configuration: strings.Join(t.list(Row{Cells: r.Cells}, fieldConfiguration, func(s string) []string { return plain.NonEmpty(s) }), ", "),
			Attempt:       t.attempt(r),
		},
	}
	if t.IsPlan && ownSheet.MatchString(t.Sheet) {
		result.Venue = ""
	}
	if t.isFilledIn {
		result.Note = fmt.Sprintf("%.2000s", norm.NFC.String(plain.OneLine(t.value(r, fieldNote)))) // so that saving it elsewhere is no change
	}
	if step := t.value(r, FieldStepNumber); step != "" { // so that one which passes clears no other
		result.Configuration = strings.Join(plain.NonEmpty(result.Configuration, "step "+step), ", ")
	}
	if ids := plain.SplitIDs(t.value(r, FieldID)); len(ids) > 1 && plain.CountIf(ids, plain.Key.MatchString) == len(ids) {
		result.IDs = ids
	}
	statuses := t.columns[FieldStatus]
	if len(statuses) < 2 {
		return t.addWith(r, result, t.value(r, FieldStatus))
	}
	for _, c := range statuses {
		own := result
		own.Configuration = strings.Join(plain.NonEmpty(result.Configuration, c.header), ", ")
		if r.Cell(c.index) == "" {
			continue
		}
		if err := t.addWith(r, own, r.Cell(c.index)); err != nil {
			return err
		}
	}
	return nil
}

// variant is a digest of all that a row says of what was tried.
func (t *resultRows) variant(r Row) uint64 {
	var parts []string
	for _, field := range []string{FieldTitle, fieldPrecondition, FieldSteps, fieldData, FieldExpected} {
		for _, c := range t.columns[field] {
			if !c.Weak || field != FieldExpected { // a bare "Result" may be what was seen
				parts = append(parts, plain.OneLine(r.Cell(c.index)))
			}
		}
	}
	return xxhash.Sum64String(strings.Join(parts, "\n"))
}

// withMerged fills in the cells that are merged with one above.
func withMerged(r Row) Row {
	for i, value := range r.Above {
		r.Cells = append(r.Cells, make([]string, max(0, i+1-len(r.Cells)))...)
		r.Cells[i] = value
	}
	return r
}

func (t *resultRows) addWith(r Row, result document.Reported, word string) (err error) {
	result.Status = plain.Verdict(word)
	switch {
	case result.Status == "" && len(result.Defects) > 0 && result.Test != "":
		result.Status = suite.Failed
	case word == "" && t.isFilledIn:
		return nil
	case word == "" || document.ReportedName(result.Test) == "" || result.Status == "" && footer.MatchString(result.Test):
		t.Warn("rows with no test or no status were not read", r.Place())
		return nil
	case result.Status == "":
		t.unclear = append(t.unclear, fmt.Sprintf("%s (%.40q)", r.Place(), word))
		return nil
	}
	if headers.Key(word) == "flaky" {
		result.Attempt = max(result.Attempt, 2)
	}
	if result.Seconds, err = t.duration(r); err != nil {
		return err
	}
	date, err := t.date(r)
	if err != nil {
		t.oddDates = append(t.oddDates, fmt.Sprintf("%s (%v)", r.Place(), err))
		date = writtenDate{}
	}
	before := len(t.Reported)
	t.AddReported(r.Place(), result)
	if len(t.Reported) > before {
		t.dates = append(t.dates, date)
	}
	return nil
}

// attempt counts from 1, though a column of retries counts from 0.
func (t *resultRows) attempt(r Row) int {
	n, err := strconv.ParseUint(t.value(r, FieldAttempt), 10, 16)
	if err != nil {
		return 0
	}
	if strings.HasPrefix(t.columns[FieldAttempt][0].Key, "re") {
		n++
	}
	return int(n)
}

// date reads what a workbook stores rather than what it shows, which may lack the time or be ambiguous.
func (t *resultRows) date(r Row) (d writtenDate, err error) {
	if !t.Has(fieldDate) {
		return d, nil
	}
	column := t.columns[fieldDate][0].index
	d.text = r.Cell(column)
	if d.text == "" || plain.Nothing.MatchString(d.text) {
		return writtenDate{}, nil
	}
	if days, ok := t.storedAt(r, column); ok && days < 100_000 {
		d.text = dates.Plain(strconv.FormatFloat(days+t.firstDay, 'f', -1, 64)).Format("2006-01-02 15:04:05")
	}
	if len(t.timeOfDay) > 0 {
		d.text = strings.TrimSuffix(d.text, " 00:00:00") + " " + r.Cell(t.timeOfDay[0].index)
	}
	d.Reading, err = dates.Read(d.text)
	return d, err
}

// finish names the rows that are not clear. It refuses the table only if a whole column cannot be read.
func (t *resultRows) finish() error {
	if len(t.unclear) > 0 && len(t.Reported) == 0 {
		return fmt.Errorf("no status is passed, failed, blocked or skipped: %s", suite.Join(t.unclear))
	} else if len(t.unclear) > 0 {
		t.Warn("rows whose status is not plainly passed, failed, blocked or skipped were not read", t.unclear...)
	}
	if !t.Has(fieldDate) {
		return nil
	}
	header := t.columns[fieldDate][0].header
	if len(t.oddDates) > 0 && !slices.ContainsFunc(t.dates, func(d writtenDate) bool { return d.text != "" }) {
		return fmt.Errorf("%s: no date can be read: %s", header, suite.Join(t.oddDates))
	} else if len(t.oddDates) > 0 {
		t.Warn("dates that cannot be read were left out", t.oddDates...)
	}
	order, err := t.dateOrder()
	if err != nil {
		return fmt.Errorf("%s: %w", header, err)
	}
	for i, d := range t.dates {
		t.Reported[i].Time = d.in(order)
	}
	return nil
}
