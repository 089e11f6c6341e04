package web

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// approvalForm is what the page of an answer sends to approve it.
type approvalForm struct {
	By   string `json:"by"`
	Note string `json:"note"`
	// Seen is what seenOf gave for the answer when the user was last shown it.
	Seen string `json:"seen"`
}

// seenOf stands for all that a user should know of a release before approving
// one of its answers. It is empty if that is the latest, and none is approved.
func seenOf(a answers.Answer) string {
	if a.Standing.Approval == nil && a.Standing.Latest == *a.Recommendation.Request {
		return ""
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(event.JSON(a.Standing)))
}

// whatHappened says what others have done to the release of an answer, and asks.
func whatHappened(a answers.Answer) string {
	own := *a.Recommendation.Request
	said := []string{"Nothing was approved, since the release has changed after this page was opened."}
	if a.Standing.Latest != own {
		said = append(said, "It was requested again, and has a newer answer.")
	}
	switch approval := a.Standing.Approval; {
	case approval == nil:
	case a.Standing.Approved == own:
		said = append(said, "This answer was approved by "+report.Signed(approval)+".")
	default:
		said = append(said, "Another answer was approved by "+report.Signed(approval)+".")
	}
	return strings.Join(append(said, "Do you want your approval of this answer to stand instead?"), " ")
}

// postApproval answers 409 if the release is no longer as the user saw it. That answer has the seen with which to insist.
func (s *server) postApproval(w http.ResponseWriter, r *http.Request, token *Token) error {
	var form approvalForm
	if err := s.readForm(w, r, &form); err != nil {
		return err
	}
	form.By = strings.TrimSpace(form.By)
	if err := suite.CheckID(form.By); err != nil {
		return mistake("The name of who approves %v.", err)
	}
	s.approving.Lock()
	defer s.approving.Unlock()
	if err := s.Service.Progress.Settle(r.Context()); err != nil {
		return err
	}
	a, err := s.Service.Answers.Answer(r.Context(), refOf(r), false)
	if err != nil {
		return err
	}
	rec := a.Recommendation
	if rec == nil {
		return refuse(http.StatusConflict, "This request has no recommendation to approve.")
	}
	if rec.Withdrawn != nil {
		return refuse(http.StatusConflict, "This release was withdrawn, so there is nothing to approve.")
	}
	if seen := seenOf(a); seen != form.Seen {
		return respond(w, http.StatusConflict, map[string]string{"error": whatHappened(a), "seen": seen})
	}
	approval := schema.Approval{Project: rec.Project, Release: rec.Release, Request: rec.Request.ID, By: form.By, Note: form.Note}
	return s.submit(w, r, token, schema.ReleaseApproved, approval)
}

// Seen is the value of the approval's form.
func (v *answerView) Seen() string { return seenOf(v.Answer) }
