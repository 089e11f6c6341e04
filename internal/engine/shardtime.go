package engine

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/shard"
	"github.com/winnow/winnow/internal/suite"
)

// Whole tests seldom share out evenly, so a budget of all shards together does not bound each. The rule ShardSeconds does.

// barOverlong leaves out the tests that no shard has time for, unless a rule, a requirement or another test needs them.
func (r *run) barOverlong() {
	most := valueOf(r.plan.Method.ShardSeconds)
	if most == 0 || r.seconds == nil {
		return
	}
	hasShorter := map[string]bool{}
	anyFits := false
	var overlong []int32
	for _, t := range r.scope {
		switch status := r.problem.Status[t]; {
		case status == search.Barred:
		case r.seconds[t] <= most:
			anyFits = true
			for _, id := range r.Tests[t].Requirements {
				hasShorter[id] = true
			}
		case status == search.Free:
			overlong = append(overlong, t)
		}
	}
	if !anyFits {
		return
	}
	required := slices.Concat(r.problem.Requires...)
	overlong = slices.DeleteFunc(overlong, func(t int32) bool {
		return slices.Contains(required, t) || slices.ContainsFunc(r.Tests[t].Requirements, func(id string) bool { return !hasShorter[id] })
	})
	for _, t := range overlong {
		r.problem.Status[t] = search.Barred
	}
	r.warnOf("longer than a shard may take, so not kept", r.ids(overlong))
}

// fitShards selects less than first did, until each shard is within its time.
func (p *Prepared) fitShards(ctx context.Context, first *Selection) (*Selection, error) {
	if first.seconds == nil {
		return nil, Refuse("shard_seconds: no test has a duration; give estimates, results, or a time for the tests that have none")
	}
	if p.Plan.Confidence != "" {
		return nil, Refuse("shard_seconds: a confidence has no limit on time; give a budget, or set this to 0")
	}
	most := ticks(*p.Plan.Method.ShardSeconds)
	s, load := first, first.shardLoad()
	// best is the largest of the selections that come closest.
	best, bestLoad := s, load
	for stride := int64(1); load.longestOfSeveral > most; stride *= 2 {
		wanted := min(load.total-stride*(load.longestOfSeveral-most), most*load.shards)
		used := s.problem.Total(s.Kept)
		less, err := p.selectWithin(ctx, min(used-1, int64(float64(used)*float64(wanted)/float64(load.total))))
		if err != nil {
			return nil, err
		}
		if less.problem.Total(less.Kept) >= used { // the rules need all of it
			break
		}
		s, load = less, less.shardLoad()
		if load.longestOfSeveral < bestLoad.longestOfSeveral {
			best, bestLoad = s, load
		}
	}
	if bestLoad.longest > most {
		best.fallShort("a shard takes %s, and not %s at most, since coverage and the rules need its tests",
			suite.FormatSeconds(float64(bestLoad.longest)/ticksPerSecond), suite.FormatSeconds(*p.Plan.Method.ShardSeconds))
	}
	return best, nil
}

// shardLoad is how long the shards of a selection take, in ticks.
type shardLoad struct {
	shards, total int64
	// longestOfSeveral leaves out a shard with a single test, which no smaller selection shortens.
	longest, longestOfSeveral int64
}

func (s *Selection) shardLoad() (load shardLoad) {
	items := s.shardItems()
	for _, places := range shard.Split(items, max(1, valueOf(s.plan.Method.Split))) {
		cost := shard.Cost(items, places)
		load.shards++
		load.total += cost
		load.longest = max(load.longest, cost)
		if len(places) > 1 {
			load.longestOfSeveral = max(load.longestOfSeveral, cost)
		}
	}
	return load
}
