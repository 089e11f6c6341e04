package progress

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// tally adds findings and decisions up to a Progress.
type tally struct {
	*Plan
	findings
	decided
	tests map[string]*suite.Test
	// planned are the selected tests, and then the carried ones.
	planned   []string
	isPlanned map[string]bool
}

func newTally(plan *Plan, found findings, decisions decided) *tally {
	planned := slices.Concat(plan.Answer.Selected, plan.Answer.Carried)
	return &tally{Plan: plan, findings: found, decided: decisions, tests: suite.Index(plan.Suite.Tests), planned: planned, isPlanned: suite.Set(planned)}
}

// resultOf returns the result that decides how a test stands. It is empty if there is none.
func (t *tally) resultOf(id string) suite.Result {
	if failure, stands := t.failures[id]; stands && t.verdicts[id].Status != suite.Failed {
		return failure
	}
	return t.verdicts[id]
}

func (t *tally) progress() *schema.Progress {
	p := &schema.Progress{
		Project:    t.Answer.Project,
		Release:    t.Request.Name,
		Candidates: t.Record.Lineage.Candidates,
		Planned:    len(t.planned),
		Tests:      make([]schema.TestProgress, 0, len(t.planned)),
		Failures:   t.otherFailures(),
		Defects:    t.defects(),
		Risk:       t.risk(),
		Request:    t.Answer.Request,
		Approval:   t.approval,
		Withdrawn:  t.withdrawal,
	}
	counts := map[string]*int{
		suite.Passed: &p.Passed, suite.Failed: &p.Failed, suite.Blocked: &p.Blocked, suite.Skipped: &p.Skipped,
		schema.NotRun: &p.NotRun, schema.Waived: &p.Waived,
	}
	for _, id := range t.planned {
		test := t.test(id)
		*counts[test.Status]++
		p.Tests = append(p.Tests, test)
	}
	for id := range t.verdicts {
		if !t.isPlanned[id] {
			p.Unplanned++
		}
	}
	t.addTimeLeft(p)
	p.Requirements = t.requirements()
	p.Changes = t.changes()
	p.Warnings = t.warnings(p)

	stands := func(failure schema.TestProgress) bool { return failure.Status == suite.Failed }
	p.Ready = p.Passed+p.Waived == p.Planned && !slices.ContainsFunc(p.Failures, stands) && p.Withdrawn == nil
	return p
}

func (t *tally) test(id string) schema.TestProgress {
	result := t.resultOf(id)
	test := schema.TestProgress{ID: id, Status: cmp.Or(result.Status, schema.NotRun), Release: result.Release, Defects: result.Defects, Note: result.Note}
	if known := t.tests[id]; known != nil {
		test.Title = known.Title
	}
	if waiver := t.waiverOf(id, test.Status); waiver != nil {
		test.Waiver = waiver
		test.WaivedStatus = test.Status
		test.Status = schema.Waived
	}
	return test
}

// otherFailures returns those that stand, of anything but a planned test.
func (t *tally) otherFailures() []schema.TestProgress {
	failures := []schema.TestProgress{}
	ids := slices.AppendSeq(slices.Collect(maps.Keys(t.failures)), maps.Keys(t.verdicts))
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		if !t.isPlanned[id] && t.resultOf(id).Status == suite.Failed {
			failures = append(failures, t.test(id))
		}
	}
	return failures
}

// isLeft reports whether a planned test with a status is still to be run.
func isLeft(status string) bool {
	return status != suite.Passed && status != suite.Failed && status != schema.Waived
}

// addTimeLeft also gives each test its shard.
func (t *tally) addTimeLeft(p *schema.Progress) {
	shardOf := map[string]int{}
	for i, shard := range t.Answer.Shards {
		p.Shards = append(p.Shards, schema.ShardProgress{Number: shard.Number, Planned: len(shard.Tests)})
		for _, id := range shard.Tests {
			shardOf[id] = i + 1
		}
	}
	seconds := t.seconds()
	for i := range p.Tests {
		test := &p.Tests[i]
		test.Shard = shardOf[test.ID]
		if !isLeft(test.Status) {
			continue
		}
		p.SecondsLeft += seconds[test.ID]
		if test.Shard > 0 {
			p.Shards[test.Shard-1].Left++
			p.Shards[test.Shard-1].SecondsLeft += seconds[test.ID]
		}
	}
	p.SecondsLeft = toMilliseconds(p.SecondsLeft)
	for i := range p.Shards {
		p.Shards[i].SecondsLeft = toMilliseconds(p.Shards[i].SecondsLeft)
	}
}

func toMilliseconds(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }

// seconds returns the time of each planned test. Where the answer gives none, it is the test's estimate, or else the plan's mean.
func (t *tally) seconds() map[string]float64 {
	seconds := make(map[string]float64, len(t.planned))
	if t.Answer.Time == nil {
		return seconds
	}
	for _, kept := range t.Answer.Kept {
		seconds[kept.ID] = kept.Seconds
	}
	mean := t.Answer.Time.Selected / float64(max(1, len(t.Answer.Selected)))
	for _, id := range t.planned {
		seconds[id] = cmp.Or(seconds[id], cmp.Or(t.tests[id], &suite.Test{}).Seconds, mean)
	}
	return seconds
}

// defects returns those that the release's runs and the standing failures name, in order.
func (t *tally) defects() []schema.Defect {
	testsOf := map[string][]string{}
	runs := slices.Clip(t.runs)
	for _, failure := range t.failures {
		runs = append(runs, &failure)
	}
	for _, run := range runs {
		for _, defect := range run.Defects {
			testsOf[defect] = append(testsOf[defect], run.Test)
		}
	}
	defects := []schema.Defect{}
	isUnmended := func(id string) bool {
		return t.resultOf(id).Status == suite.Failed || t.resultOf(id).Status == suite.Blocked
	}
	for _, id := range slices.Sorted(maps.Keys(testsOf)) {
		tests := slices.Compact(slices.Sorted(slices.Values(testsOf[id])))
		defects = append(defects, schema.Defect{ID: id, Tests: tests, Open: slices.ContainsFunc(tests, isUnmended)})
	}
	return defects
}

// risk returns that of the tests which have passed or failed in the release.
func (t *tally) risk() *schema.Risk {
	ran := map[string]bool{}
	ofPlan := 0
	for id, verdict := range t.verdicts {
		ran[id] = verdict.Ran()
		if ran[id] && t.isPlanned[id] {
			ofPlan++
		}
	}
	whole := t.Answer.Risk
	switch {
	case t.Odds != nil:
		return t.Odds.Risk(ran)
	case whole == nil || ofPlan == len(t.planned):
		return whole
	}
	part := func(share float64) float64 {
		return math.Round(1000*share*float64(ofPlan)/float64(len(t.planned))) / 1000
	}
	basis := "the plan's risk in proportion to the tests that have run, since the answer is from before Winnow followed progress"
	return &schema.Risk{Caught: part(whole.Caught), Low: part(whole.Low), High: whole.High, Basis: basis}
}

func (t *tally) warnings(p *schema.Progress) []string {
	warnings := []string{}
	if t.homeless > 0 && p.NotRun > 0 {
		warnings = append(warnings, fmt.Sprintf("%s since the request named no release, or one that does not stand, and ticked nothing off: "+
			"send this release's results with --release %s", suite.Count(t.homeless, "result"), p.Release))
	}
	var idle, lapsed []string
	for _, id := range slices.Sorted(maps.Keys(t.waivers)) {
		w := t.waivers[id]
		if t.tests[id] == nil && len(w.before)+len(w.after) == 0 {
			idle = append(idle, id)
		} else if t.test(id).Status == suite.Failed {
			lapsed = append(lapsed, id)
		}
	}
	if len(idle) > 0 {
		warnings = append(warnings, "waivers name no test and no failure of the release: "+suite.Join(idle))
	}
	if len(lapsed) > 0 {
		warnings = append(warnings, "these have failed in a way that was not known when they were waived: "+suite.Join(lapsed))
	}
	return warnings
}
