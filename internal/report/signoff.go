package report

import (
	"cmp"
	"time"

	"github.com/winnow/winnow/schema"
)

// Signed says who signed and when, as in "QA lead (token qa) on 2026-12-01 09:30 UTC".
func Signed(s *schema.Signature) string {
	who := s.By
	if s.TokenName != "" {
		who = cmp.Or(who, "someone") + " (token " + s.TokenName + ")"
	}
	return cmp.Or(who, "someone who gave no name") + " on " + When(s)
}

// When returns the time of a signature, to the minute.
func When(s *schema.Signature) string {
	at, _ := time.Parse(time.RFC3339, s.Time) // the service wrote it
	return at.Format("2006-01-02 15:04") + " UTC"
}

// Decided says what someone has done, as in "Approved by QA lead on 2026-12-01 09:30 UTC." It is empty if there is no signature.
func Decided(done string, s *schema.Signature) string {
	switch {
	case s == nil:
		return ""
	case s.Note != "":
		return done + " by " + Signed(s) + ": " + s.Note
	}
	return done + " by " + Signed(s) + "."
}

// Approved says who approved the answer, or is empty.
func (r *Report) Approved() string { return Decided("Approved", r.Approval) }

// Superseded says that the answer does not stand for the release, or is empty.
func (r *Report) Superseded() string {
	switch {
	case r.Withdrawn != nil:
		return Decided("This answer counts as no release. It was withdrawn", r.Withdrawn)
	case r.SupersededBy != nil:
		return "This answer is superseded by that to a later request, " + r.SupersededBy.ID + "."
	case r.ApprovedInstead != nil:
		return "This answer does not stand: that to an earlier request, " + r.ApprovedInstead.ID + ", is the approved one."
	}
	return ""
}
