package web

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/text"
	"github.com/winnow/winnow/schema"
)

// answerView is the page of a release or a draft. Of its lists, only that of the open tab is filled.
type answerView struct {
	frame
	Answer service.Answer
	Report *report.Report
	Stale  bool
	// Download is the API's address of the answer, ready for a format.
	Download string
	// Settings repeat the answer's method, and Curve is for the slider. Both are JSON for the script.
	Settings, Curve string

	Tab          string
	Pager        pager
	Kept         []keptRow
	Dropped      []schema.Dropped
	Requirements []report.Row
	Gaps         [][3]string // the kind, the ids and a title
	Comparison   *report.Comparison
	Moves        []moveRow
	Changes      []report.ChangeRow
	Others       []string // releases to compare with
	Pair         []side
}

type keptRow struct {
	schema.Kept
	Order int
}

// moveRow is a test that came or went between two releases.
type moveRow struct {
	report.Change
	Added bool
}

func (s *server) answerPage(w http.ResponseWriter, r *http.Request, token *Token) (err error) {
	ref := refOf(r)
	v := &answerView{frame: s.frame(r, token, "Draft")}
	if ref.Release != "" {
		v.Title = "Release " + ref.Release
	}
	if v.Answer, err = s.Service.Answer(r.Context(), ref, true); err != nil {
		return err
	}
	rec := v.Answer.Recommendation
	if rec == nil {
		v.Refresh = v.Answer.Failure == nil
		return render(w, http.StatusOK, "no-answer", v)
	}
	v.Report, v.Tab, v.Stale = report.New(rec, v.Answer.Suite), cmp.Or(v.Query("tab"), "kept"), rec.Stale != nil && *rec.Stale
	if rec.Request != nil { // the download is what the page shows, even once a newer request has an answer
		ref.Request = rec.Request.ID
	}
	v.Download = "/v1" + r.URL.EscapedPath() + "?request=" + url.QueryEscape(ref.Request) + "&format="
	m := rec.Method
	settings, err := json.Marshal(schema.Release{Changes: v.Answer.Changes, Settings: schema.Settings{
		Budget: rec.Budget, Strategy: m.Strategy, Embedder: m.Embedder, Options: m.Options, Preprocess: m.Preprocess,
		Similarity: m.Similarity, Init: m.Init, Repair: &m.Repair, Seed: &m.Seed, Rules: m.Rules,
	}})
	if err != nil {
		return err
	}
	v.Settings = string(settings)
	if id := v.Query("test"); id != "" {
		if !v.pair(id) {
			return refuse(http.StatusNotFound, "no test %q was skipped here", id)
		}
		return render(w, http.StatusOK, "pair", v)
	}
	v.Curve = s.curves.of(v.Report)
	if v.fillList(); v.Tab == "compare" && ref.Release != "" {
		if err := s.fillComparison(r, v); err != nil {
			return err
		}
	}
	return render(w, http.StatusOK, "answer", v)
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func (v *answerView) fillList() {
	q := strings.ToLower(strings.TrimSpace(v.Query("q")))
	has := func(texts ...string) bool {
		return q == "" || slices.ContainsFunc(texts, func(s string) bool { return strings.Contains(strings.ToLower(s), q) })
	}
	// A requirement's whole id finds its tests alone, and not those of R-10 for R-1.
	linked := func(t suite.Test) bool { return slices.Contains(t.Requirements, v.Query("q")) }
	byRequirement := q != "" && slices.ContainsFunc(v.Report.Suite.Tests, linked)
	matches := func(id string) bool {
		t := v.Report.Test(id)
		if byRequirement {
			return linked(*t) || id == v.Query("q")
		}
		return has(t.ID, t.Title, t.Steps) || has(t.Requirements...)
	}
	switch v.Tab {
	case "kept":
		for i, k := range v.Report.Kept {
			if matches(k.ID) {
				v.Kept = append(v.Kept, keptRow{k, i + 1})
			}
		}
		v.Kept, v.Pager = paged(v.frame, v.Kept)
	case "skipped":
		v.Dropped, v.Pager = paged(v.frame, where(v.Report.Dropped, func(d schema.Dropped) bool { return matches(d.ID) }))
		v.Dropped = v.Report.Differences(v.Dropped)
	case "requirements":
		v.Requirements, v.Pager = paged(v.frame, where(v.Report.Matrix(), func(row report.Row) bool { return has(row.ID, row.Title) }))
	case "changes":
		found := func(c report.ChangeRow) bool { return has(c.ID, c.Title) || has(c.Tests...) }
		v.Changes, v.Pager = paged(v.frame, where(v.Report.ChangeRows(), found))
	case "gaps":
		for _, c := range where(v.Report.ChangeRows(), func(c report.ChangeRow) bool { return c.Gap() != "" }) {
			v.Gaps = append(v.Gaps, [3]string{"Change that no kept test speaks to", c.ID, c.Title})
		}
		for _, id := range v.Report.Requirements.Untested {
			v.Gaps = append(v.Gaps, [3]string{"Requirement with no test", id})
		}
		for _, group := range v.Report.Gaps.Duplicates {
			v.Gaps = append(v.Gaps, [3]string{"Near-duplicates", suite.Join(group), v.Report.Test(group[0]).Title})
		}
		for _, id := range v.Report.Gaps.Unlinked {
			v.Gaps = append(v.Gaps, [3]string{"Test with no requirement", id, v.Report.Test(id).Title})
		}
		v.Gaps, v.Pager = paged(v.frame, where(v.Gaps, func(gap [3]string) bool { return has(gap[:]...) }))
	}
}

func (s *server) fillComparison(r *http.Request, v *answerView) error {
	releases, err := s.Service.Releases(r.Context(), v.Project)
	for _, other := range releases {
		if other.State == "answered" && other.Release != v.Report.Release && !slices.Contains(v.Others, other.Release) {
			v.Others = append(v.Others, other.Release)
		}
	}
	if err != nil || v.Query("with") == "" {
		return err
	}
	c, err := s.compare(r)
	v.Comparison = &c
	for i, change := range slices.Concat(c.Added, c.Removed) {
		v.Moves = append(v.Moves, moveRow{change, i < len(c.Added)})
	}
	v.Moves, v.Pager = paged(v.frame, v.Moves)
	return err
}

// side is one of two tests shown beside each other.
type side struct {
	*suite.Test
	Role  string
	Lines []line // the title first
}

// line is a line of a test, in runs of text. Own marks what the other test lacks.
type line struct {
	Own  bool
	Runs []textRun
}

type textRun struct {
	Text string
	Own  bool
}

func (v *answerView) pair(id string) bool {
	at := slices.IndexFunc(v.Report.Dropped, func(d schema.Dropped) bool { return d.ID == id })
	if at < 0 {
		return false
	}
	v.Dropped = v.Report.Dropped[at : at+1]
	ids := [2]string{id, v.Dropped[0].Nearest}
	for i, d := range v.Report.Differences([]schema.Dropped{{ID: ids[0], Nearest: ids[1]}, {ID: ids[1], Nearest: ids[0]}}) {
		s, steps, words := side{Test: v.Report.Test(d.ID), Role: [...]string{"Skipped", "Kept"}[i]}, suite.Set(d.Steps), map[string]bool{}
		for _, word := range d.Words {
			words[strings.ToLower(word)] = true
		}
		for rest := range strings.SplitSeq(s.Text(), "\n") {
			l := line{Own: steps[rest]}
			for token := range text.All(rest) {
				if before, after, found := strings.Cut(rest, token); found {
					l.Runs, rest = append(l.Runs, textRun{before, false}, textRun{token, words[strings.ToLower(token)]}), after
				}
			}
			l.Runs = append(l.Runs, textRun{rest, false})
			s.Lines = append(s.Lines, l)
		}
		v.Pair = append(v.Pair, s)
	}
	return true
}
