package engine

import (
	"slices"

	"github.com/winnow/winnow/internal/engine/shard"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// shards parts the selection, if the rule Split asks for that.
func (s *Selection) shards() (shards []schema.Shard) {
	wanted := valueOf(s.plan.Method.Split)
	if wanted == 0 {
		return nil
	}
	items := s.shardItems()
	var costs []int64
	for i, places := range shard.Split(items, wanted) {
		made := schema.Shard{Number: i + 1}
		cost := shard.Cost(items, places)
		for _, place := range places {
			made.Tests = append(made.Tests, s.Tests[s.Kept[place]].ID)
		}
		if s.seconds != nil {
			made.Seconds = float64(cost) / ticksPerSecond
		}
		shards = append(shards, made)
		costs = append(costs, cost)
	}
	s.warnOfShards(wanted, costs)
	return shards
}

func (s *Selection) shardItems() []shard.Item {
	places := make([]int, len(s.Tests))
	for place, t := range s.Kept {
		places[t] = place
	}
	items := make([]shard.Item, len(s.Kept))
	for i, t := range s.Kept {
		test := &s.Tests[t]
		item := shard.Item{Cost: 1, Area: test.Area()}
		if len(test.Requirements) > 0 {
			item.Topic = test.Requirements[0]
		}
		if s.seconds != nil {
			item.Cost = ticks(s.seconds[t])
		}
		if s.problem.Requires != nil {
			for _, required := range s.problem.Requires[t] {
				item.Requires = append(item.Requires, places[required])
			}
		}
		items[i] = item
	}
	return items
}

func (s *Selection) warnOfShards(wanted int, costs []int64) {
	const tolerance = 0.1
	var mean float64
	for _, cost := range costs {
		mean += float64(cost) / float64(len(costs))
	}
	least, most := slices.Min(costs), slices.Max(costs)
	uneven := float64(most) > (1+tolerance)*mean || float64(least) < (1-tolerance)*mean
	switch {
	case len(costs) < wanted:
		s.fallShort("the selection can be split into only %s", suite.Count(len(costs), "shard"))
	case uneven && s.seconds != nil:
		s.warn("the shards take from %s to %s, since single tests, or those that depend on each other, are too long to share out evenly",
			suite.FormatSeconds(float64(least)/ticksPerSecond), suite.FormatSeconds(float64(most)/ticksPerSecond))
	case uneven && most-least > 1:
		s.warn("the shards have from %d to %d tests, since those that depend on each other stay together", least, most)
	}
}
