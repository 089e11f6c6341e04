package tms

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// sendResults sends those that are new. Each is a run of its own, so that a retest takes the place of a failure on its configuration.
func (s *Syncer) sendResults(ctx context.Context, cases map[string]Case) error {
	progress := Progress{Finished: maps.Clone(s.state.Finished), ReadAt: s.state.ReadAt}
	listed, err := s.System.Results(ctx, &progress)
	if err != nil {
		return fmt.Errorf("reading the results: %w", err)
	}
	var sent []string
	var events []schema.Event
	unknown := map[string]int{}
	for _, r := range listed {
		if s.state.Results[r.ID] || cases[r.Test].ID == "" || r.Status == "" {
			continue
		}
		switch status := s.meaningOf(r.Status); status {
		case "":
			unknown[r.Status]++
			delete(progress.Finished, r.Group) // so that it is read again once the status has a meaning
		case suite.Skipped:
		default:
			r.Status = status
			sent = append(sent, r.ID)
			events = append(events, s.eventOf(r))
		}
	}
	if err := s.send(ctx, events); err != nil {
		return err
	}
	s.Log.Info("read the results", "new", len(events))
	for _, status := range slices.Sorted(maps.Keys(unknown)) {
		s.Log.Warn("results with a status of no known meaning were not sent; give it one, as in --status NAME=failed", "status", status, "results", unknown[status])
	}
	return s.update(func(st *state) {
		maps.Copy(st.Results, suite.Set(sent))
		st.Progress = progress
	})
}

func (s *Syncer) eventOf(r Result) schema.Event {
	if r.Seconds < 0 || r.Seconds > suite.MaxSeconds {
		r.Seconds = 0
	}
	r.Release = strings.TrimSuffix(r.Release, runSuffix)
	e := event.New(s.Source, "result-"+r.ID, schema.ResultRecorded, event.ResultData(s.Project, &r.Result))
	if !r.Time.IsZero() {
		e.Time = r.Time.UTC().Format(time.RFC3339Nano)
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
	if meaning := formats.Status(name); meaning != "" {
		return meaning
	}
	meaning := ""
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) }) {
		own := formats.Status(word)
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
