package report

import (
	"fmt"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// List is tests to run in order: one shard, or the whole selection.
type List struct {
	// Name and Size are empty unless it is a shard.
	Name, Size string
	Kept       []schema.Kept
}

// Lists returns the shards, or the selection as one list if there are none.
func (r *Report) Lists() (lists []List) {
	if len(r.Shards) == 0 {
		return []List{{Kept: r.Kept}}
	}
	kept := make(map[string]schema.Kept, len(r.Kept))
	for _, k := range r.Kept {
		kept[k.ID] = k
	}
	for _, shard := range r.Shards {
		list := List{Name: fmt.Sprint("Shard ", shard.Number), Size: suite.Count(len(shard.Tests), "test")}
		if shard.Seconds > 0 {
			list.Size += " in " + suite.FormatSeconds(shard.Seconds)
		}
		for _, id := range shard.Tests {
			list.Kept = append(list.Kept, kept[id])
		}
		lists = append(lists, list)
	}
	return lists
}

// shardNumbers returns the number of the shard of each test that is in a shard.
func (r *Report) shardNumbers() map[string]any {
	numbers := map[string]any{}
	for _, shard := range r.Shards {
		for _, id := range shard.Tests {
			numbers[id] = shard.Number
		}
	}
	return numbers
}
