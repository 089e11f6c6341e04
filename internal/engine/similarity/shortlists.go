package similarity

import (
	"math"

	"github.com/winnow/winnow/internal/support/parallel"
)

// shortlist has a test's best candidates, best first. Each is the bits in which their sketches differ, and then the candidate.
type shortlist [measured]uint64

const noCandidate = math.MaxUint64

func (s *shortlist) offer(candidate uint64) {
	if candidate == s[0] || candidate == s[1] || candidate >= s[2] {
		return
	}
	s[2] = max(s[1], candidate)
	candidate = min(s[1], candidate)
	s[1] = max(s[0], candidate)
	s[0] = min(s[0], candidate)
}

// shortlists finds for all tests at once the candidates that a Finder would find for each. It
// walks along each order, so it reads a sketch once where a Finder would read it for every neighbour.
func (o *orders) shortlists(member []bool) []shortlist {
	const stretch = 512
	lists := make([]shortlist, len(member))
	for t := range lists {
		lists[t] = shortlist{noCandidate, noCandidate, noCandidate}
	}
	members := make([]int32, 0, len(member))
	// before counts the members ahead of each place.
	before := make([]int32, len(member)+1)
	for _, sorted := range o.sorted {
		members = members[:0]
		for at, t := range sorted {
			if member[t] {
				members = append(members, t)
			}
			before[at+1] = int32(len(members))
		}
		parallel.Workers((len(sorted)+stretch-1)/stretch, func() func(int) {
			w := walker{sketches: o.sketches, lists: lists}
			return func(i int) {
				from := i * stretch
				to := min(from+stretch, len(sorted))
				w.walk(sorted[from:to], before[from:to+1], members)
			}
		})
	}
	return lists
}

// walker is one goroutine's scratch space. Copying what a stretch needs comes first, so that the cache misses overlap.
type walker struct {
	sketches [][orderCount]uint64
	lists    []shortlist

	own, others [][orderCount]uint64
	ownLists    []shortlist
}

func (w *walker) walk(tests, before, members []int32) {
	first := max(0, before[0]-reach)
	members = members[first:min(len(members), int(before[len(tests)])+reach)]
	w.own = gather(w.own, w.sketches, tests)
	w.others = gather(w.others, w.sketches, members)
	w.ownLists = gather(w.ownLists, w.lists, tests)
	for i, t := range tests {
		list := &w.ownLists[i]
		for k := max(0, before[i]-first-reach); k < min(int32(len(members)), before[i+1]-first+reach); k++ {
			if members[k] != t {
				list.offer(uint64(differing(&w.own[i], &w.others[k]))<<32 | uint64(members[k]))
			}
		}
		w.lists[t] = *list
	}
}

func gather[T any](into, from []T, places []int32) []T {
	into = into[:0]
	for _, place := range places {
		into = append(into, from[place])
	}
	return into
}
