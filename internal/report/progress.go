package report

import (
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// RecordFormats lists what a Progress and a Review can be written as.
var RecordFormats = []string{"table", "json", "html", "xlsx"}

//go:embed progress.html
var progressHTML string

var progressPage = newPage(progressHTML)

// Progress is the record of how far a release is.
type Progress struct{ *schema.Progress }

// Write writes the record in one of RecordFormats.
func (p Progress) Write(w io.Writer, format string) error {
	switch format {
	case "json":
		return JSON(w, p.Progress)
	case "html":
		return progressPage.Execute(w, p)
	case "xlsx":
		return p.xlsx(w)
	}
	return p.table(w)
}

// Name is what the record is of.
func (p Progress) Name() string { return strings.TrimSpace(p.Project+" "+p.Release) + " progress" }

// Verdict says in a sentence whether the release is ready, and if not, why.
func (p Progress) Verdict() string {
	if p.Ready {
		return p.Release + " is ready: every planned test has passed or is waived, and no other failure stands."
	}
	return p.Release + " is not ready: " + strings.Join(p.Obstacles(), "; ") + "."
}

// Obstacles lists what keeps the release from being ready.
func (p Progress) Obstacles() (obstacles []string) {
	if p.Withdrawn != nil {
		obstacles = append(obstacles, "it was withdrawn")
	}
	add := func(tests []schema.TestProgress, status, what string) {
		var ids []string
		for _, t := range tests {
			if t.Status == status {
				ids = append(ids, t.ID)
			}
		}
		if len(ids) > 0 {
			obstacles = append(obstacles, fmt.Sprintf("%d %s (%s)", len(ids), what, suite.JoinFirst(ids, 5)))
		}
	}
	add(p.Tests, suite.Failed, "failed")
	add(p.Failures, suite.Failed, "failed outside the plan")
	add(p.Tests, suite.Blocked, "blocked")
	add(p.Tests, suite.Skipped, "skipped")
	add(p.Tests, schema.NotRun, "not run")
	return obstacles
}

// Headline has the counts in a sentence.
func (p Progress) Headline() string {
	line := fmt.Sprintf("Of %s: %d passed, %d failed, %d blocked, %d skipped, %d not run and %d waived.",
		suite.Count(p.Planned, "planned test"), p.Passed, p.Failed, p.Blocked, p.Skipped, p.NotRun, p.Waived)
	if p.SecondsLeft > 0 {
		line += " Time left: " + suite.FormatSeconds(p.SecondsLeft) + "."
	}
	return line
}

// Lines returns the sentences that go with the headline, as pairs of name and text.
func (p Progress) Lines() (lines [][2]string) {
	add := func(name, text string) {
		if text != "" {
			lines = append(lines, [2]string{name, text})
		}
	}
	for _, shard := range p.Shards {
		left := fmt.Sprintf("%d of %d left", shard.Left, shard.Planned)
		if shard.SecondsLeft > 0 {
			left += ", in " + suite.FormatSeconds(shard.SecondsLeft)
		}
		add(fmt.Sprint("Shard ", shard.Number), left)
	}
	add("Earlier candidates", strings.Join(p.Candidates, ", "))
	if p.Unplanned > 0 {
		add("Outside the plan", suite.Count(p.Unplanned, "test")+" with a result")
	}
	add("Requirements", countStates(p.Requirements))
	add("Changes", countStates(p.Changes))
	if risk := p.Risk; risk != nil {
		add("Risk", fmt.Sprintf("What has run should catch %s of the faults that the whole suite would find (%s to %s). Basis: %s.",
			Percent(risk.Caught), Percent(risk.Low), Percent(risk.High), risk.Basis))
	}
	add("Approval", Decided("Approved", p.Approval))
	add("Withdrawal", Decided("Withdrawn", p.Withdrawn))
	return lines
}

// states are those of a requirement or a change, the gravest first.
var states = []string{schema.StateFailed, schema.StateOpen, schema.StateUntested, schema.StateVerified}

func countStates(items []schema.RequirementProgress) string {
	counts := map[string]int{}
	for _, item := range items {
		counts[item.State]++
	}
	var parts []string
	for _, state := range states {
		if counts[state] > 0 {
			parts = append(parts, fmt.Sprint(counts[state], " ", state))
		}
	}
	return strings.Join(parts, ", ")
}

// ByState returns some requirements or changes, the gravest first.
func (Progress) ByState(items []schema.RequirementProgress) []schema.RequirementProgress {
	return slices.SortedStableFunc(slices.Values(items), func(a, b schema.RequirementProgress) int {
		return slices.Index(states, a.State) - slices.Index(states, b.State)
	})
}

// Rows returns the planned tests and the other failures, the gravest first.
func (p Progress) Rows() []schema.TestProgress {
	order := []string{suite.Failed, suite.Blocked, suite.Skipped, schema.NotRun, schema.Waived, suite.Passed}
	return slices.SortedStableFunc(slices.Values(slices.Concat(p.Tests, p.Failures)), func(a, b schema.TestProgress) int {
		return slices.Index(order, a.Status) - slices.Index(order, b.Status)
	})
}

// StatusOf says in words how a test stands.
func StatusOf(t schema.TestProgress) string {
	status := t.Status
	if t.Waiver != nil {
		status += " (" + t.WaivedStatus + ")"
	}
	return strings.ReplaceAll(status, "_", " ")
}

// Remarks returns the tester's note on a test, and its waiver.
func Remarks(t schema.TestProgress) string {
	return strings.TrimSpace(t.Note + "\n" + Decided("Waived", t.Waiver))
}

// DefectState says in words how a defect stands.
func DefectState(d schema.Defect) string {
	if d.Open {
		return "open"
	}
	return "its tests pass"
}
