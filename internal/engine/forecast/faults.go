package forecast

import (
	"cmp"
	"maps"
	"slices"
)

// noteWhoRan fills in the tests that ran in each round.
func (p *past) noteWhoRan() {
	last := slices.Repeat([]int{-1}, len(p.rounds))
	for t, runs := range p.runs {
		for _, r := range runs {
			if last[r.round] == t {
				continue
			}
			last[r.round] = t
			p.rounds[r.round].ranInAll++
			if !p.flaky[t] {
				p.rounds[r.round].ran = append(p.rounds[r.round].ran, int32(t))
			}
		}
	}
}

// fault is a defect, or else a test that failed with none, in one round.
type fault struct {
	defect string
	test   int32
	round  int32
}

func (a fault) compare(b fault) int {
	return cmp.Or(cmp.Compare(a.defect, b.defect), cmp.Compare(a.test, b.test), cmp.Compare(a.round, b.round))
}

// findFaults gives each round the faults that were new in it. To find an open bug again shows nothing of finding the next.
func (p *past) findFaults() {
	const anyTest = -1
	found := map[fault][]int32{}
	for t, runs := range p.runs {
		for i, r := range runs {
			if !r.failed || p.flaky[t] {
				continue
			}
			stillFailing := i > 0 && runs[i-1].failed
			if len(r.defects) == 0 && !stillFailing {
				found[fault{test: int32(t), round: r.round}] = []int32{int32(t)}
			}
			for _, defect := range r.defects {
				key := fault{defect: defect, test: anyTest, round: r.round}
				found[key] = append(found[key], int32(t))
			}
		}
	}
	known := map[string]bool{}
	for _, key := range slices.SortedFunc(maps.Keys(found), fault.compare) {
		if key.test == anyTest && known[key.defect] {
			continue
		}
		known[key.defect] = true
		r := p.rounds[key.round]
		r.faults = append(r.faults, slices.Compact(found[key]))
	}
}
