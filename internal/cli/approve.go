package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

type approver struct {
	*Console
	approval schema.Approval
	to       destination
}

func approveCommand(con *Console) *cobra.Command {
	a := approver{Console: con}
	cmd := &cobra.Command{
		Use:     "approve PROJECT RELEASE --by NAME",
		Short:   "Sign a release's recommendation, which its address then gives until another is approved",
		Example: `  winnow approve brakes 4.2 --by "QA lead" --note "as agreed in the review"`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.approval.Project = args[0]
			a.approval.Release = args[1]
			return a.run(cmd.Context())
		},
	}
	f := cmd.Flags()
	f.StringVar(&a.approval.By, "by", "", "the `NAME` of who approves")
	f.StringVar(&a.approval.Request, "request", "", "the `ID` of the request, if not the latest with a recommendation")
	f.StringVar(&a.approval.Note, "note", "", "a `TEXT` for the report")
	_ = cmd.MarkFlagRequired("by") // it is defined above
	a.to.flags(f)
	return cmd
}

func (a *approver) run(ctx context.Context) error {
	if !a.to.hasServer() {
		if err := a.send(ctx); err != nil {
			return err
		}
		a.printf("Sent the approval of %s to Kafka.\n", a.approval.Release)
		return nil
	}
	chosen, err := a.choose(ctx)
	if err != nil {
		return err
	}
	a.approval.Request = chosen.Request.ID
	replaced, err := a.approvedSoFar(ctx)
	if err != nil {
		return err
	}
	if err := a.send(ctx); err != nil {
		return err
	}
	err = awaitEffect(ctx, "the approval", func() (bool, error) {
		now, err := a.choose(ctx)
		return now.Stands && now.Approval != nil && now.Approval.By == a.approval.By && now.Approval.Note == a.approval.Note, err
	})
	if err != nil {
		return err
	}
	a.printf("%s approved %s as it was requested at %s UTC (request %s).\n",
		a.approval.By, a.approval.Release, chosen.Requested.Format("2006-01-02 15:04"), chosen.Request.ID)
	if replaced.Approval != nil {
		a.printf("That takes the place of the approval by %s (request %s).\n", report.Signed(replaced.Approval), replaced.Request.ID)
	}
	return nil
}

// approvedSoFar returns the request that stands for the release. It has no Approval if none was approved.
func (a *approver) approvedSoFar(ctx context.Context) (api.ReleaseSummary, error) {
	requests, err := requestsFor(ctx, &a.to, a.approval.Project, a.approval.Release, "")
	for _, r := range requests {
		if r.Stands {
			return r, err
		}
	}
	return api.ReleaseSummary{}, err
}

func (a *approver) send(ctx context.Context) error {
	return a.to.send(ctx, a.approval.Project, event.New("winnow-approve", event.NewID(), schema.ReleaseApproved, a.approval))
}

// choose returns the request to approve.
func (a *approver) choose(ctx context.Context) (none api.ReleaseSummary, err error) {
	release := a.approval.Release
	requests, err := requestsFor(ctx, &a.to, a.approval.Project, release, a.approval.Request)
	answered := slices.IndexFunc(requests, func(r api.ReleaseSummary) bool { return r.State == api.Answered && r.Withdrawn == nil })
	switch {
	case err != nil || len(requests) == 0:
		return none, cmp.Or(err, fmt.Errorf("%s has no such request for the release %q", a.approval.Project, release))
	case !isSettled(requests[0]):
		return none, fmt.Errorf("the latest request for %s has no answer yet: wait for it, or name another with --request", release)
	case answered < 0 && requests[0].Withdrawn != nil:
		return none, fmt.Errorf("%s was withdrawn, so there is nothing to approve", release)
	case answered < 0:
		return none, fmt.Errorf("%s has no recommendation to approve, since its request failed", release)
	case answered > 0:
		a.say("warning: the latest request for %s failed, so this is of the last good answer", release)
	}
	return requests[answered], nil
}

// requestsFor lists those of a release, latest first, or only those with an id.
func requestsFor(ctx context.Context, to *destination, project, release, id string) ([]api.ReleaseSummary, error) {
	var listed struct{ Releases []api.ReleaseSummary }
	err := to.get(ctx, api.Path(project, "releases"), &listed)
	return slices.DeleteFunc(listed.Releases, func(r api.ReleaseSummary) bool {
		return r.Release != release || id != "" && r.Request.ID != id
	}), err
}
