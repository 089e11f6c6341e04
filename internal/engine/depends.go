package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
)

// readDependencies returns the tests that each depends on, or nil if none does.
func (e *Embedded) readDependencies() (requires [][]int32, err error) {
	var unknown []string
	for t := range e.Tests {
		for _, id := range e.Tests[t].DependsOn {
			required, ok := e.Find(id)
			if !ok {
				unknown = append(unknown, fmt.Sprintf("%.200s (for %s)", id, e.Tests[t].ID))
				continue
			}
			if requires == nil {
				requires = make([][]int32, len(e.Tests))
			}
			requires[t] = append(requires[t], int32(required))
		}
	}
	if len(unknown) > 0 {
		return nil, Refuse("depends_on: there is no such test: %s", suite.Join(unknown))
	}
	if cycle := findCycle(requires); cycle != nil {
		const mostNamed = 20
		named := e.ids(cycle)
		if len(named) > mostNamed {
			named = slices.Concat(named[:mostNamed], []string{"…"})
		}
		return nil, Refuse("depends_on: these tests wait for each other: %s → %s", strings.Join(named, " → "), named[0])
	}
	return requires, nil
}

// findCycle returns tests of which each requires the next, and the last the first. It is nil if there are none.
func findCycle(requires [][]int32) []int32 {
	const unseen, onPath, done = 0, 1, 2
	states := make([]uint8, len(requires))
	var path []int32
	var visit func(t int32) []int32
	visit = func(t int32) []int32 {
		if states[t] == onPath {
			return path[slices.Index(path, t):]
		}
		if states[t] != unseen {
			return nil
		}
		states[t] = onPath
		path = append(path, t)
		for _, required := range requires[t] {
			if cycle := visit(required); cycle != nil {
				return cycle
			}
		}
		states[t] = done
		path = path[:len(path)-1]
		return nil
	}
	for t := range requires {
		if cycle := visit(int32(t)); cycle != nil {
			return cycle
		}
	}
	return nil
}

// widenScope brings in the tests that those in scope depend on.
func (r *run) widenScope() {
	if r.problem.Requires == nil {
		return
	}
	r.scope = slices.Sorted(slices.Values(r.problem.Closed(r.scope)))
	for _, t := range r.scope {
		r.problem.Status[t] = search.Free
	}
}

// barDependents excludes each test that depends on an excluded one, since it cannot be run.
func (r *run) barDependents() error {
	p := r.problem
	if p.Requires == nil {
		return nil
	}
	var barred []string
	for _, t := range p.Closed(r.scope) {
		at := slices.IndexFunc(p.Requires[t], func(required int32) bool { return p.Status[required] == search.Barred })
		if at < 0 || p.Status[t] == search.Barred {
			continue
		}
		id, required := r.Tests[t].ID, r.Tests[p.Requires[t][at]].ID
		if slices.Contains(r.plan.Method.Pin, id) {
			return Refuse("pin: %s depends on %s, which cannot be run because of an exclusion", id, required)
		}
		p.Status[t] = search.Barred
		delete(r.pins, t)
		barred = append(barred, fmt.Sprintf("%s (needs %s)", id, required))
	}
	r.fallShortOf("not kept, since they depend on an excluded test", barred)
	return nil
}

// dependents has, for each kept test that others need, the first of those.
func (s *Selection) dependents() map[int32]int32 {
	dependents := map[int32]int32{}
	if s.problem.Requires == nil {
		return dependents
	}
	for _, t := range slices.Backward(s.Kept) {
		for _, required := range s.problem.Requires[t] {
			dependents[required] = t
		}
	}
	return dependents
}
