package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/suite"
)

func (s *server) replayOf(w http.ResponseWriter, r *http.Request) (*replay.Report, error) {
	last, err := strconv.Atoi(cmp.Or(r.URL.Query().Get("last"), "0"))
	if err != nil || last < 0 {
		return nil, refuse(http.StatusBadRequest, "last: must be a number of releases")
	}
	takeAsLongAsNeeded(w)
	return s.Service.Replays.Replay(r.Context(), r.PathValue("project"), last)
}

func (s *server) getReplay(w http.ResponseWriter, r *http.Request, _ *Token) error {
	return answer[*replay.Report](w, "")(s.replayOf(w, r))
}

// replayView is the page of a replay. It has no Report until the user asks for one, since that takes a while.
type replayView struct {
	frame
	Report  *replay.Report
	Problem string
	// Tests are today's, by id.
	Tests map[string]*suite.Test
}

func (s *server) replayPage(w http.ResponseWriter, r *http.Request, token *Token) (err error) {
	v := &replayView{frame: s.frame(r, token, "Replay")}
	if _, err := s.Service.Projects.Counts(r.Context(), v.Project); err != nil {
		return err
	}
	if v.query.Has("last") {
		v.Report, err = s.replayOf(w, r)
	}
	switch {
	case errors.Is(err, answers.ErrCannotReplay):
		v.Problem = strings.Replace(err.Error(), ", with --last", "", 1)
	case err != nil:
		return err
	case v.Report != nil:
		current, err := s.Service.Current.Project(r.Context(), v.Project)
		if err != nil {
			return err
		}
		v.Tests = suite.Index(current.Tests)
	}
	return render(w, http.StatusOK, "replay", v)
}

// replayLine is the curve of one strategy, in a square of 100 by 100.
type replayLine struct{ Class, Name, Points string }

// Lines returns the curves of faults caught against the share of tests kept.
func (v *replayView) Lines() []replayLine {
	points := func(caught func(replay.Point) float64) (all string) {
		for _, p := range v.Report.Curve {
			all += fmt.Sprintf("%.1f,%.1f ", 100*p.Kept, 100*(1-caught(p)))
		}
		return all + "100,0"
	}
	return []replayLine{
		{"own", "Winnow", points(func(p replay.Point) float64 { return p.Winnow })},
		{"rtm", "RTM", points(func(p replay.Point) float64 { return p.RTM })},
		{"random", "Random", points(func(p replay.Point) float64 { return p.Random })},
	}
}
