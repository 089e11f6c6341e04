package progress

import (
	"cmp"
	"maps"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/schema"
)

// decided is what people have decided on a release and its earlier candidates.
type decided struct {
	approval   *schema.Signature
	withdrawal *schema.Signature
	// waivers has the last of each test.
	waivers map[string]*waiver
}

// decide takes decisions in log order. A withdrawal undoes the waivers of its release, if that has been asked for anew since.
func decide(plan *Plan, decisions []*ledger.Entry) decided {
	d := decided{waivers: map[string]*waiver{}}
	request := &plan.Request
	for _, c := range decisions {
		isOwn := c.Entity == request.Name
		switch value := c.Value.(type) {
		case schema.Waiver:
			d.waivers[value.Test] = &waiver{Signature: c.Signature(value.By, value.TokenName, value.Note), given: &c.Header}
		case schema.Approval:
			if isOwn && lines.CanName(value.Request, c.Position, request.EventID, request.Position) {
				d.approval = c.Signature(value.By, value.TokenName, value.Note)
			}
		case schema.Withdrawal:
			if ledger.StrictlyBefore(c.Position, request.Position) {
				maps.DeleteFunc(d.waivers, func(_ string, w *waiver) bool { return w.given.Entity == c.Entity })
			} else if isOwn {
				d.withdrawal = cmp.Or(d.withdrawal, c.Signature(value.By, value.TokenName, value.Note))
			}
		}
	}
	return d
}
