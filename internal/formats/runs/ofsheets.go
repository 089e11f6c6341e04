package runs

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// A table of a release with no dates and no runs is a sheet that testers keep filling in, and send again and
// again. Each row is known by its value and not by its file, so only a row that has changed is a new result.

// asRowsOfSheets makes those of a table's results that are so the rows of their release's sheet.
func asRowsOfSheets(results []document.Reported) []document.Reported {
	earlier := map[[4]string]int{}
	for i := range results {
		r := &results[i]
		release := cmp.Or(r.Release, r.From.Options.Release)
		if release == "" || r.Run != "" || r.From.Options.Run != "" && !r.From.IsPlan {
			continue
		}
		r.Release = release
		r.Sheet = release
		// A test that a table has again has run again.
		name := nameOfRow(r)
		if earlier[name]++; earlier[name] > 1 {
			r.Sheet += fmt.Sprint(" #", earlier[name])
		}
		r.Run = fmt.Sprintf("%016x", xxhash.Sum64String(fmt.Sprintf("%q %s %q %q", r.Sheet, r.Status, r.Defects, r.Note)))
		r.Key = fmt.Sprintf("%q %s", name, r.Run)
	}
	return results
}

// rowsOfPlan takes a filled-in plan for a sheet, whatever dates or runs were added to it. Those would make a stale copy look new.
func rowsOfPlan(results []document.Reported) []document.Reported {
	for i := range results {
		results[i].Time = time.Time{}
		results[i].Run = ""
	}
	placeOnVenues(results, oneOfSeveral.MatchString)
	results = keepWorst(results)
	runsByRow(results)
	return asRowsOfSheets(results)
}

func nameOfRow(r *document.Reported) [4]string {
	return [4]string{r.Release, r.Test, r.Class, r.Configuration}
}

// keepWorst keeps one result of a test that several testers have on their sheets: a failure, or else a pass.
func keepWorst(results []document.Reported) (kept []document.Reported) {
	places := map[[4]string]int{}
	for _, r := range results {
		at, isAgain := places[nameOfRow(&r)]
		switch {
		case !isAgain:
			places[nameOfRow(&r)] = len(kept)
			kept = append(kept, r)
		case r.Status == kept[at].Status:
			kept[at].Defects = plain.Distinct(slices.Concat(kept[at].Defects, r.Defects))
		case r.Status == suite.Worse(r.Status, kept[at].Status):
			kept[at] = r
		}
	}
	return kept
}
