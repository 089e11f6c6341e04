package tms

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// sentResult is how a result was when it was last sent.
type sentResult struct {
	Form   string `json:"form,omitempty"`
	Status string `json:"status"`
}

// name returns the name of the result's first event in its present form.
func (r *Result) name() string { return r.ID + r.Form }

func (r *Result) asSent() sentResult { return sentResult{Form: r.Form, Status: r.Status} }

// unsent is a result that is new or edited, as far as the state knows.
type unsent struct {
	Result
	// sendings is how many events have had its name, and lastStatus is that of the last of them, if that is known.
	sendings   int
	lastStatus string
	// revives is the failure that the result had cleared while it was a pass, or nil.
	revives *Result
}

// isInWinnow reports whether the result has been sent as it is now. remembered is what the state has of it.
func (u *unsent) isInWinnow(remembered sentResult) bool {
	switch {
	case u.sendings == 0:
		return false
	case remembered == sentResult{}:
		return u.lastStatus == "" || u.lastStatus == u.Status
	}
	return u.lastStatus == u.Status && remembered.Form == u.Form
}

// sendResults sends those that are new or edited. Each is a run of its own, so
// that a retest or an edit takes the place of a failure on its configuration.
func (s *Syncer) sendResults(ctx context.Context, cases map[string]Case) error {
	progress := Progress{Finished: maps.Clone(s.state.Finished), ReadAt: s.state.ReadAt}
	listed, err := s.System.Results(ctx, &progress)
	if err != nil {
		return fmt.Errorf("reading the results: %w", err)
	}
	results := s.unsentAmong(listed, cases, &progress)
	if err := s.countSendings(ctx, results); err != nil {
		return fmt.Errorf("asking which results were sent: %w", err)
	}
	if err := s.findRevived(ctx, results); err != nil {
		return fmt.Errorf("reading the earlier results: %w", err)
	}
	var events []schema.Event
	for _, r := range results {
		if r.revives != nil || r.Status != suite.Skipped && !r.isInWinnow(s.state.Results[r.ID]) {
			events = append(events, s.nextEventOf(r))
			r.sendings++
		}
	}
	if err := s.send(ctx, events); err != nil {
		return err
	}
	s.Log.Info("read the results", "new", len(events))
	return s.update(func(st *state) {
		for _, r := range results {
			st.Results[r.ID] = r.asSent()
			st.Sendings[r.name()] = r.sendings
		}
		st.Progress = progress
	})
}

// unsentAmong gives results Winnow's statuses, and returns those that the state lacks or has otherwise.
func (s *Syncer) unsentAmong(listed []Result, cases map[string]Case, progress *Progress) (results []*unsent) {
	unknown := map[string]int{}
	for _, r := range listed {
		if cases[r.Test].ID == "" || r.Status == "" {
			continue
		}
		meaning := s.meaningOf(r.Status)
		if meaning == "" {
			unknown[r.Status]++
			delete(progress.Finished, r.Group) // so that it is read again once the status has a meaning
			continue
		}
		r.Status = meaning
		remembered := s.state.Results[r.ID]
		if remembered != r.asSent() && (meaning != suite.Skipped || remembered.Status == suite.Passed) {
			results = append(results, &unsent{Result: r, sendings: s.state.Sendings[r.name()]})
		}
	}
	for _, status := range slices.Sorted(maps.Keys(unknown)) {
		s.Log.Warn("results with a status of no known meaning were not sent; give it one, as in --status NAME=failed", "status", status, "results", unknown[status])
	}
	return results
}

// findRevived looks for the failures behind passes that were edited to no verdict. A pass cannot be taken
// out of the log, so the failure that it cleared is sent again in its place.
func (s *Syncer) findRevived(ctx context.Context, results []*unsent) error {
	undone := slices.DeleteFunc(slices.Clone(results), func(u *unsent) bool {
		return u.Ran() || cmp.Or(s.state.Results[u.ID].Status, u.lastStatus) != suite.Passed
	})
	if len(undone) == 0 {
		return nil
	}
	all, err := s.System.Results(ctx, &Progress{Finished: map[string]bool{}})
	slices.SortStableFunc(all, func(a, b Result) int { return a.Time.Compare(b.Time) })
	byTest := map[string][]Result{}
	for _, r := range all {
		r.Status = s.meaningOf(r.Status)
		byTest[r.Test] = append(byTest[r.Test], r)
	}
	for _, u := range undone {
		u.revives = failureBefore(&u.Result, byTest[u.Test])
	}
	return err
}

// failureBefore returns the last verdict before a result on its configuration, if that is a failure. ofTest is oldest first.
func failureBefore(r *Result, ofTest []Result) *Result {
	for _, other := range slices.Backward(ofTest) {
		isEarlier := r.Time.IsZero() || !other.Time.After(r.Time)
		switch {
		case !isEarlier || other.Configuration != r.Configuration:
		case other.Status == suite.Failed:
			return &other
		case other.Status == suite.Passed:
			return nil
		}
	}
	return nil
}

// countSendings asks the service for the events of each result, one after another until it lacks one.
func (s *Syncer) countSendings(ctx context.Context, results []*unsent) error {
	if s.Winnow == nil {
		return nil
	}
	for _, r := range results {
		r.sendings = 0
	}
	for len(results) > 0 {
		events := make([]schema.Event, len(results))
		for i, r := range results {
			events[i] = s.nextEventOf(r)
		}
		repeats, err := s.Winnow.Repeats(ctx, s.Project, events)
		if err != nil {
			return err
		}
		var found []*unsent
		for i, r := range results {
			if repeats[i].Repeat {
				r.sendings++
				r.lastStatus = repeats[i].Status
				found = append(found, r)
			}
		}
		results = found
	}
	return nil
}

// nextEventOf returns the event that follows those which a result has had.
func (s *Syncer) nextEventOf(u *unsent) schema.Event {
	r := u.Result
	if u.revives != nil {
		r.Status = suite.Failed
		r.Defects = u.revives.Defects
	}
	if r.Seconds < 0 || r.Seconds > suite.MaxSeconds {
		r.Seconds = 0
	}
	r.Release = releaseOf(r.Release)
	id := "result-" + r.name()
	if u.sendings > 0 {
		id = fmt.Sprint(id, "-edit-", u.sendings)
	}
	e := event.New(s.Source, id, schema.ResultRecorded, event.ResultData(s.Project, &r.Result))
	if !r.Time.IsZero() {
		// An edit keeps the date of the result. A little is added, so that it is the later of the two on any topic.
		e.Time = r.Time.Add(time.Duration(u.sendings) * time.Microsecond).UTC().Format(time.RFC3339Nano)
	}
	return e
}

// meaningOf returns ours for a status of the system's, or "". A name such as "Failed, known issue" has that of its one telling word.
func (s *Syncer) meaningOf(name string) string {
	for given, meaning := range s.Statuses {
		if strings.EqualFold(given, name) {
			return meaning
		}
	}
	if meaning := plain.Status(name); meaning != "" {
		return meaning
	}
	meaning := ""
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) }) {
		own := plain.Status(word)
		switch {
		case slices.Contains([]string{"not", "no", "non", "expected", "partial", "partially"}, word):
			return ""
		case own == "" || len(word) < 3:
		case meaning != "" && meaning != own:
			return ""
		default:
			meaning = own
		}
	}
	return meaning
}
