package progress

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// decided is what people have decided on a release and its earlier candidates.
type decided struct {
	approval   *schema.Signature
	withdrawal *schema.Signature
	// waivers has the last of each test.
	waivers map[string]*schema.Signature
}

// decide takes decisions in log order. A withdrawal undoes the waivers of its release, if that has been asked for anew since.
func decide(plan *Plan, decisions []*ledger.Entry) decided {
	d := decided{waivers: map[string]*schema.Signature{}}
	request := &plan.Request
	givenIn := map[string]string{}
	for _, c := range decisions {
		isOwn := c.Entity == request.Name
		switch value := c.Value.(type) {
		case schema.Waiver:
			d.waivers[value.Test] = c.Signature(value.By, value.TokenName, value.Note)
			givenIn[value.Test] = c.Entity
		case schema.Approval:
			if isOwn && lines.CanName(value.Request, c.Position, request.EventID, request.Position) {
				d.approval = c.Signature(value.By, value.TokenName, value.Note)
			}
		case schema.Withdrawal:
			if ledger.StrictlyBefore(c.Position, request.Position) {
				maps.DeleteFunc(d.waivers, func(test string, _ *schema.Signature) bool { return givenIn[test] == c.Entity })
			} else if isOwn {
				d.withdrawal = cmp.Or(d.withdrawal, c.Signature(value.By, value.TokenName, value.Note))
			}
		}
	}
	return d
}

// CheckWaiver refuses the waiver of a test that does not hold a release up, since that is most likely a slip.
func CheckWaiver(p *schema.Progress, test string) error {
	all := slices.Concat(p.Tests, p.Failures)
	switch at := slices.IndexFunc(all, func(t schema.TestProgress) bool { return t.ID == test }); {
	case at < 0:
		return fmt.Errorf("%s is neither a planned test of %s nor a failure that stands in it", test, p.Release)
	case all[at].Status == suite.Passed:
		return fmt.Errorf("%s has passed in %s, so there is nothing to waive", test, p.Release)
	}
	return nil
}
