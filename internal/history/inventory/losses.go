package inventory

import (
	"fmt"
	"strings"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

// Losses is what an import would take from a project.
type Losses struct {
	// Tests are those that it deletes. Links and Steps are counted only in the tests that stay.
	Tests Loss
	Links Loss
	Steps Loss
	// Described are the tests with steps that get their text from a table with no column of steps. It is a loss where that text is another.
	Described Loss
}

// Loss is how much of one kind would go, of how much there is.
type Loss struct {
	Count, Of int
	// IDs are the tests that it is taken from.
	IDs []string
}

func (l *Loss) add(id string, before, after int) {
	l.Of += before
	if after < before {
		l.Count += before - after
		l.IDs = append(l.IDs, id)
	}
}

func (l Loss) isMost() bool { return 2*l.Count > l.Of }

// Losses returns what an update would take from the project. A link that takes the place of another is no loss.
func (v *Inventory) Losses(c *event.Update) (losses Losses) {
	after := v.after(c)
	for _, old := range v.Tests {
		t, stays := after[old.ID]
		losses.Tests.add(old.ID, 1, oneIf(stays))
		if stays {
			losses.Links.add(old.ID, len(old.Requirements), len(t.Requirements))
			losses.Steps.add(old.ID, oneIf(old.Steps != ""), oneIf(t.Steps != ""))
		}
		if c.Stepless[old.ID] && old.Steps != "" {
			losses.Described.add(old.ID, 1, oneIf(t.Steps == old.Steps))
		}
	}
	return losses
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Refusal says how the import would lose more than half of the tests, the links or the steps, which is more
// likely a wrong file than an edit. It is empty if it would not.
func (l Losses) Refusal() string {
	var causes []string
	if l.Tests.isMost() {
		causes = append(causes, fmt.Sprintf("delete %d of the project's %d tests (%s)", l.Tests.Count, l.Tests.Of, suite.Join(l.Tests.IDs)))
	}
	if l.Links.isMost() && len(l.Links.IDs) > 1 {
		causes = append(causes, fmt.Sprintf("remove %d of the %d links to requirements (from %s)", l.Links.Count, l.Links.Of, suite.Join(l.Links.IDs)))
	}
	if l.Steps.isMost() && len(l.Steps.IDs) > 1 {
		causes = append(causes, fmt.Sprintf("erase the steps of %d of the %d tests that have some (%s)", l.Steps.Count, l.Steps.Of, suite.Join(l.Steps.IDs)))
	}
	if l.Described.isMost() {
		causes = append(causes, fmt.Sprintf("overwrite the steps of %s (%s) from a table that has no column of steps",
			suite.Count(l.Described.Count, "test"), suite.Join(l.Described.IDs)))
	}
	if len(causes) == 0 {
		return ""
	}
	return "it would " + strings.Join(causes, ", and ")
}
