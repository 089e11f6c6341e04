package event

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// requestData is the data of a schema.ReleaseRequested event, as it is checked.
type requestData struct {
	schema.Release
	By        loose[string] `json:"by"`
	TokenName loose[string] `json:"token_name"`
}

func readRequest(c *Checked, request *requestData) error {
	r := &request.Release
	c.Subject = Subject{Project: r.Project, Entity: r.Release}
	return cmp.Or(checkIDs(data, "release", r.Release), checkAsked(data, r))
}

func checkAsked(prefix string, r *schema.Release) error {
	if err := checkSettings(prefix, r.Settings); err != nil {
		return err
	}
	if err := cmp.Or(checkLineage(prefix, r), checkOverlay(prefix, r)); err != nil {
		return err
	}
	for i, c := range r.Changes {
		if err := checkChange(fmt.Sprintf("%schanges[%d].", prefix, i), c); err != nil {
			return err
		}
	}
	return nil
}

func checkLineage(prefix string, r *schema.Release) error {
	switch {
	case r.From != "" && r.Continues != "" && r.From != r.Continues:
		return fmt.Errorf("%sfrom: a candidate builds on the release that it continues, so give only one of from and continues", prefix)
	case r.Continues != "":
		return checkIDs(prefix, "continues", r.Continues)
	case r.From != "":
		return checkIDs(prefix, "from", r.From)
	}
	return nil
}

func checkOverlay(prefix string, r *schema.Release) error {
	isLeftOut := suite.Set(r.Without)
	for i := range r.Tests {
		t := &r.Tests[i]
		field := fmt.Sprintf("%stests[%d].", prefix, i)
		if _, err := ledger.ParseFields(schema.TestUpserted, t.Keep); err != nil {
			return fmt.Errorf("%skeep: %w", field, err)
		}
		if isLeftOut[t.ID] {
			return fmt.Errorf("%sid: %.100s is in without too", field, t.ID)
		}
		if err := checkTest(field, t); err != nil {
			return err
		}
	}
	return cmp.Or(checkList(prefix, "without", r.Without), checkList(prefix, "touched", r.Touched))
}

// DecodePreview reads the body of a preview, which is a request's data with an optional name. The error names the field.
func DecodePreview(body []byte) (r schema.Release, err error) {
	if err := unmarshalAnySize(body, &r, ""); err != nil {
		return r, InvalidError{err}
	}
	if r.Release != "" {
		err = checkIDs("", "release", r.Release)
	}
	if err = cmp.Or(err, checkAsked("", &r)); err != nil {
		return r, RequestError{err}
	}
	return r, nil
}

// RequestError is DecodePreview's for a body that is well formed, and asks for what cannot be. Any other is an InvalidError.
type RequestError struct{ error }

func readCancellation(c *Checked, r *schema.Cancellation) error {
	c.Subject = Subject{Project: r.Project, Entity: r.Release}
	if r.Request != "" {
		return checkIDs(data, "release", r.Release, "request", r.Request)
	}
	return checkIDs(data, "release", r.Release)
}

func readApproval(c *Checked, a *schema.Approval) error {
	c.Subject = Subject{Project: a.Project, Entity: a.Release}
	if a.Request != "" {
		if err := checkIDs(data, "request", a.Request); err != nil {
			return err
		}
	}
	return cmp.Or(checkNote(a.Note), checkIDs(data, "release", a.Release, "by", strings.TrimSpace(a.By)))
}

func readWithdrawal(c *Checked, w *schema.Withdrawal) error {
	c.Subject = Subject{Project: w.Project, Entity: w.Release}
	return cmp.Or(checkIDs(data, "release", w.Release), checkNote(w.Note))
}

func readWaiver(c *Checked, w *schema.Waiver) error {
	c.Subject = Subject{Project: w.Project, Entity: w.Release}
	if strings.TrimSpace(w.Note) == "" {
		return errors.New("data.note: must say why the test is waived")
	}
	return cmp.Or(checkIDs(data, "release", w.Release, "test", w.Test, "by", strings.TrimSpace(w.By)), checkNote(w.Note))
}

func checkNote(note string) error {
	const longest = 10_000
	if len(note) > longest {
		return fmt.Errorf("data.note: %w: %d bytes, and the limit is %d", ErrTooLarge, len(note), longest)
	}
	return nil
}
