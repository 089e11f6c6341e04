package web

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/schema"
)

// withACopy has a project in which B is a copy of A.
func withACopy(t *testing.T) *site {
	s := newSite(t, service.Config{}).run()
	for id, steps := range map[string]string{"A": "Pull <i>", "B": "PULL <i>"} {
		test := schema.Test{Project: "p", ID: id, Title: "Door", Steps: schema.Steps(steps), Requirements: []string{"R"}}
		s.post(event.New("test", id, schema.TestUpserted, test))
	}
	return s
}

func TestThePageOfAReviewDismissesAFinding(t *testing.T) {
	t.Parallel()
	s := withACopy(t)
	review := func() schema.Review { return read[schema.Review](s, s.want(200, "GET /v1/projects/p/review", "")) }
	if text, _ := s.page("/projects/p/review"); !strings.Contains(text, "Keep A, and delete B.") || !strings.Contains(text, "<") {
		t.Errorf("the page shows %s", text)
	}
	id := review().Findings[0].ID
	postForm(s, 422, "review/dismiss", dismissalForm{})
	postForm(s, 202, "review/dismiss", dismissalForm{Finding: id, By: "Lead", Note: "Two benches"})
	if text, _ := s.page("/projects/p/review?tab=dismissed"); !strings.Contains(text, "Two benches") || len(review().Findings) != 0 {
		t.Errorf("the page shows %s", text)
	}
	s.want(400, "GET /v1/projects/p/review?format=csv", "")
	s.want(404, "POST /projects/q/review/dismiss", encode(dismissalForm{Finding: id}), "Content-Type", "application/json")
	s.want(404, "GET /v1/projects/q/review", "")
}
