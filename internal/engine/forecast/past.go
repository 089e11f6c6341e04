package forecast

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
)

const (
	// Window is how many of a project's latest releases, and of a test's latest runs, count.
	Window = 20
	// decay is what a run or an edit still counts for, for each that came after it.
	decay = 0.9
)

// Suite is the tests that forecasts are for.
type Suite struct {
	// Tests are numbered by their places.
	Tests []suite.Test
	// Groups has the requirement that each test most belongs to, as a number below len(Tests).
	Groups []int32
	// Index returns that of the tests, under the titles of an Input. It is called only if there are changes.
	Index func(ctx context.Context, titles map[string]string) (*match.Index, error)
	// Reader reads the changes.
	Reader *match.Reader
}

// Input is all that a Model is learnt from, beside its Suite.
type Input struct {
	// Order has tests from the most distinct to the least.
	Order []int32
	Events
	// Titles has the titles of requirements, by id.
	Titles map[string]string
	// Meanings may be nil.
	Meanings *match.Meanings
	// Weights are those to start from. With Fixed set they stay as they are.
	Weights Weights
	Fixed   bool
}

// Events are what has happened in a project.
type Events struct {
	// Runs and Releases are oldest first.
	Runs     []Run
	Releases []suite.Release
	// Deleted has the tests that once were in the suite. The results of any other that it lacks do not count.
	Deleted map[string]bool
}

// Run is what a forecast needs of a result that passed or failed.
type Run struct {
	test, release string
	outcome
}

type outcome struct {
	failed bool
	// flaky is true if it passed only on a rerun.
	flaky   bool
	defects []string
}

// RunsOf takes one result for each run of a test, under its id.
func RunsOf(results []*suite.Result) []Run {
	runs := make([]Run, 0, len(results))
	for _, r := range results {
		if r.Ran() {
			runs = append(runs, Run{r.Test, r.Release, outcome{r.Status == suite.Failed, r.IsFlaky(), r.Defects}})
		}
	}
	return runs
}

// HasFailure reports whether any run failed.
func (e *Events) HasFailure() bool {
	return slices.ContainsFunc(e.Runs, func(r Run) bool { return r.failed })
}

// past is an Input, sorted into rounds. Tests that have left the suite are numbered
// after those in it, so that they keep their runs and their faults still teach.
type past struct {
	Suite
	Input
	numbers map[string]int32
	// runs and flaky have an entry for every test. Runs are oldest first.
	runs   [][]run
	flaky  []bool
	rounds []*round
	// meanings returns the meaning of each of the suite's tests.
	meanings func() []match.Meaning
}

// run is the outcome of a test in a round.
type run struct {
	round int32
	outcome
}

// round is a release and its results. Results that name no release make rounds by
// counting back: the last such run of every test is one, the one before that another.
type round struct {
	suite.Release
	// recorded is false if only its results are known.
	recorded bool
	// isLoose is true if its results name no release.
	isLoose bool
	edited  []int32
	queries []match.Query
	// ran leaves flaky tests out, as faults does. ranInAll counts them too.
	ran      []int32
	ranInAll int
	// faults has the tests that failed for each new defect. A new failure with none is a fault of its own.
	faults [][]int32

	// after and turn order the rounds: by the recorded release that they follow, and then among themselves.
	after int
	turn  int
	// place is where that puts it.
	place int32
}

// isNightly is true of runs between releases. They say what is failing and what is flaky, but
// nobody knows what had changed for them, so they teach nothing where releases can.
func (r *round) isNightly() bool { return r.isLoose && r.after > 0 }

func newPast(s Suite, in Input) *past {
	p := &past{Suite: s, Input: in, numbers: make(map[string]int32, len(s.Tests)), runs: make([][]run, len(s.Tests))}
	for t := range s.Tests {
		p.numbers[s.Tests[t].ID] = int32(t)
	}
	p.meanings = sync.OnceValue(func() []match.Meaning { return meaningsOf(p.Tests, p.Meanings) })
	p.Releases = p.Releases[max(0, len(p.Releases)-Window):]
	p.sortIntoRounds(p.recentRuns())
	p.Runs = nil // each test now has the few of its own that count
	p.flaky = make([]bool, len(p.runs))
	for t, runs := range p.runs {
		p.flaky[t] = isFlaky(runs)
	}
	p.noteWhoRan()
	p.findFaults()
	for i, r := range p.rounds {
		r.edited = p.editedFor(&r.Release, i)
	}
	return p
}

// recentRun is one that counts. number is that of its test, and back how many runs of that test and its kind came after it.
type recentRun struct {
	*Run
	number int32
	back   int32
}

// recentRuns returns the last runs of each test, oldest first, and numbers the tests
// that have left. Runs of releases, and those of none, are each within a window of their own.
func (p *past) recentRuns() []recentRun {
	recent := make([]recentRun, 0, len(p.Runs))
	type counts struct{ ofReleases, loose int32 }
	seen := make([]counts, len(p.runs))
	for i := range slices.Backward(p.Runs) {
		result := &p.Runs[i]
		t, known := p.numbers[result.test]
		if !known && !p.Deleted[result.test] {
			continue
		}
		if !known {
			t = int32(len(p.runs))
			p.numbers[result.test] = t
			p.runs = append(p.runs, nil)
			seen = append(seen, counts{})
		}
		later := &seen[t].ofReleases
		if result.release == "" {
			later = &seen[t].loose
		}
		if *later < Window {
			recent = append(recent, recentRun{result, t, *later})
		}
		*later++
	}
	slices.Reverse(recent)
	return recent
}

func (p *past) sortIntoRounds(recent []recentRun) {
	type name struct {
		release     string
		after, back int
	}
	named := map[name]*round{}
	for i, release := range p.Releases {
		r := &round{Release: release, recorded: true, after: i + 1}
		named[name{release: release.Name}] = r
		p.rounds = append(p.rounds, r)
	}
	latest := 0
	roundOf := make([]*round, len(recent))
	for i, result := range recent {
		key := name{release: result.release}
		if result.release == "" {
			key = name{after: latest, back: int(result.back)}
		}
		if named[key] == nil {
			named[key] = p.addRound(latest, result)
		}
		roundOf[i] = named[key]
		latest = max(latest, roundOf[i].after)
	}

	slices.SortFunc(p.rounds, func(a, b *round) int { return cmp.Or(a.after-b.after, a.turn-b.turn) })
	for place, r := range p.rounds {
		r.place = int32(place)
	}
	p.makeRoomFor(recent)
	for i, result := range recent {
		p.runs[result.number] = append(p.runs[result.number], run{roundOf[i].place, result.outcome})
	}
}

// addRound adds the round of a run that is of no recorded release, and follows so many of those.
func (p *past) addRound(after int, first recentRun) *round {
	r := &round{Release: suite.Release{Total: len(p.Tests)}, isLoose: first.release == "", after: after, turn: len(p.rounds) + 1}
	if r.isLoose {
		r.turn = -int(first.back)
	}
	if r.isNightly() {
		r.turn += Window // it follows the release's own round
	}
	p.rounds = append(p.rounds, r)
	return r
}

// makeRoomFor cuts the lists of all tests' runs from one block.
func (p *past) makeRoomFor(recent []recentRun) {
	counts := make([]int, len(p.runs))
	for _, result := range recent {
		counts[result.number]++
	}
	block := make([]run, len(recent))
	for t, count := range counts {
		p.runs[t] = block[:0:count]
		block = block[count:]
	}
}

// editedFor returns, in order, the tests that are new or edited in a release that has
// so many rounds before it. One that has only come back is not new.
func (p *past) editedFor(release *suite.Release, before int) (tests []int32) {
	for i, id := range slices.Concat(release.Added, release.Edited) {
		t, known := p.numbers[id]
		if !known {
			continue
		}
		if i >= len(release.Added) || !p.cameBack(t, before) {
			tests = append(tests, t)
		}
	}
	slices.Sort(tests)
	return tests
}

// cameBack reports whether a test ran before the last release among so many rounds. Where there are no releases, every round stands for one.
func (p *past) cameBack(test int32, before int) bool {
	isRelease := func(round int) bool { return !p.rounds[round].isLoose || len(p.Releases) == 0 }
	last := before - 1
	for last > 0 && !isRelease(last) {
		last--
	}
	return slices.ContainsFunc(p.runs[test], func(r run) bool { return int(r.round) < last && isRelease(int(r.round)) })
}

// moment is the project as one release found it.
type moment struct {
	*past
	// before is how many rounds had passed.
	before  int
	edited  []int32
	queries []match.Query
	// index is nil if there are no queries.
	index  *match.Index
	habits *match.Habits
	// votes is nil until a signal has needed it.
	votes *tally
}
