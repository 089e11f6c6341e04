package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
)

type statusReader struct {
	*Console
	server  serverFlags
	format  string
	project string
	wait    time.Duration
}

func statusCommand(con *Console) *cobra.Command {
	r := statusReader{Console: con, format: "table"}
	cmd := &cobra.Command{
		Use:     "status [PROJECT]",
		Short:   "Show a service's lag and the work that waits, and the vocabulary and models of its projects",
		Example: "  winnow status --format json\n  winnow status brakes --wait 5m",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return r.showService(cmd.Context())
			}
			r.project = args[0]
			return r.showProject(cmd.Context())
		},
	}
	choice(cmd.Flags(), &r.format, "format", "the output", "table", "json")
	cmd.Flags().DurationVar(&r.wait, "wait", 0, "wait up to this long for the project's models to learn its edits, and fail if they have not")
	r.server.flags(cmd.Flags())
	return cmd
}

// projectStatus is the vocabulary and the models of one project.
type projectStatus struct {
	Project    string      `json:"project"`
	Vocabulary int         `json:"vocabulary"`
	Commonest  []api.Word  `json:"commonest"`
	Models     []api.Model `json:"models"`
}

func (r *statusReader) readProject(ctx context.Context, project string) (status projectStatus, err error) {
	status.Project = project
	if err := r.server.get(ctx, api.Path(project, "models"), &status); err != nil {
		return status, err
	}
	var vocabulary api.Vocabulary
	err = r.server.get(ctx, api.Path(project, "vocabulary")+"?limit=5", &vocabulary)
	status.Vocabulary = vocabulary.Total
	status.Commonest = vocabulary.Words
	return status, err
}

func (r *statusReader) showProject(ctx context.Context) error {
	const lookEvery = 250 * time.Millisecond
	deadline := time.Now().Add(r.wait)
	status, err := r.readProject(ctx, r.project)
	first := status.Models
	// A failure from before the wait may be cured when the model is next tried.
	isLearning := func(m api.Model) bool { return m.Stale && (m.Error == "" || slices.Contains(first, m)) }
	for err == nil && slices.ContainsFunc(status.Models, isLearning) && time.Now().Before(deadline) && wait.For(ctx, lookEvery) {
		status, err = r.readProject(ctx, r.project)
	}
	if err != nil {
		return err
	}
	if r.format == "json" {
		err = report.JSON(r.out(), status)
	} else {
		t := r.table()
		status.write(t)
		err = t.Flush()
	}
	if err == nil && r.wait > 0 && slices.ContainsFunc(status.Models, func(m api.Model) bool { return m.Stale }) {
		return fmt.Errorf("not every model of %s is current", r.project)
	}
	return err
}

func (s *projectStatus) write(t io.Writer) {
	var commonest []string
	for _, w := range s.Commonest {
		commonest = append(commonest, fmt.Sprintf("%s (%d)", report.Cell(w.Word, 30), w.Count))
	}
	fmt.Fprintf(t, "Vocabulary of %s\t%s; most tests have %s\n",
		report.Cell(s.Project, 60), suite.Count(s.Vocabulary, "word"), cmp.Or(strings.Join(commonest, ", "), "none"))
	for _, m := range s.Models {
		fmt.Fprintf(t, "  %s\tgeneration %d, %s, %s\n", report.Cell(m.Embedder, 60), m.Generation, suite.Count(m.Words, "word"), report.Cell(m.State(), 2000))
	}
}

// serviceStatus has the first few projects.
type serviceStatus struct {
	service.Status
	Projects     []projectStatus `json:"projects"`
	MoreProjects int             `json:"more_projects,omitempty"`
}

func (r *statusReader) showService(ctx context.Context) error {
	const mostProjects = 20
	if r.wait > 0 {
		return usagef("--wait needs a project")
	}
	s := serviceStatus{Projects: []projectStatus{}}
	var all struct{ Projects []string }
	if err := cmp.Or(r.server.get(ctx, "/v1/status", &s.Status), r.server.get(ctx, "/v1/projects", &all)); err != nil {
		return err
	}
	s.MoreProjects = max(0, len(all.Projects)-mostProjects)
	for _, project := range all.Projects[:min(len(all.Projects), mostProjects)] {
		status, err := r.readProject(ctx, project)
		if err == nil {
			s.Projects = append(s.Projects, status)
		} else if !client.NotFound(err) { // it was just deleted
			return err
		}
	}
	if r.format == "json" {
		return report.JSON(r.out(), s)
	}
	return s.write(r.table())
}

func (s *serviceStatus) write(t *tabwriter.Writer) error {
	fmt.Fprintf(t, "Changes to apply\t%d\n", s.Changes)
	fmt.Fprintf(t, "Releases waiting\t%d\n", s.Releases)
	fmt.Fprintf(t, "Outbox\t%d, the oldest for %.0f s\n", s.Outbox, s.OutboxSeconds)
	fmt.Fprintf(t, "Dead letters\t%d\n", s.DeadLetters)
	fmt.Fprintf(t, "Rebuilding\t%t\n", s.Rebuilding)
	for _, refusal := range s.SetAside {
		fmt.Fprintf(t, "Set aside\t%d, because %s\n", refusal.Messages, report.Printable(refusal.Cause))
	}
	for _, p := range s.Partitions {
		fmt.Fprintf(t, "%s/%d\tread to %d, lag %d\n", p.Topic, p.Partition, p.Next, p.Lag)
	}
	for _, project := range s.Projects {
		fmt.Fprintln(t)
		project.write(t)
	}
	if s.MoreProjects > 0 {
		fmt.Fprintf(t, "\nThere are %d more projects: name one to see it.\n", s.MoreProjects)
	}
	return t.Flush()
}
