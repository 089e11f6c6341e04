package shard

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func drawItems(t *rapid.T, least int, dependent bool) []Item {
	items := make([]Item, rapid.IntRange(least, 200).Draw(t, "items"))
	for i := range items {
		items[i] = Item{Cost: rapid.Int64Range(1, 100).Draw(t, "cost"), Area: fmt.Sprint(rapid.IntRange(0, 12).Draw(t, "area"))}
		if dependent && i > 0 && rapid.IntRange(0, 3).Draw(t, "depends") == 0 {
			items[i].Requires = rapid.SliceOfNDistinct(rapid.IntRange(0, i-1), 1, 2, rapid.ID).Draw(t, "requires")
		}
	}
	return items
}

func TestEachItemRunsOnceAndAfterWhatItRequires(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := drawItems(t, 1, true)
		shards := Split(items, rapid.IntRange(1, 6).Draw(t, "shards"))
		all := slices.Sorted(slices.Values(slices.Concat(shards...)))
		if len(all) != len(items) || len(slices.Compact(all)) != len(items) {
			t.Fatalf("%d items gave %v", len(items), shards)
		}
		for _, shard := range shards {
			for at, item := range shard {
				for _, required := range items[item].Requires {
					if !slices.Contains(shard[:at], required) {
						t.Fatalf("%d is not before %d in %v", required, item, shard)
					}
				}
			}
		}
	})
}

func TestShardsAreEvenAndVisitEachAreaOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := drawItems(t, 60, false)
		var mean, largest float64
		for _, item := range items {
			mean += float64(item.Cost) / 3
			largest = max(largest, float64(item.Cost))
		}
		for _, shard := range Split(items, 3) {
			var cost float64
			var areas []string
			for _, item := range shard {
				cost += float64(items[item].Cost)
				areas = append(areas, items[item].Area)
			}
			if math.Abs(cost-mean) > max(mean/10, largest) {
				t.Fatalf("a shard costs %v, and the mean is %v", cost, mean)
			}
			visits := slices.Compact(areas)
			if len(slices.Compact(slices.Sorted(slices.Values(visits)))) != len(visits) {
				t.Fatalf("a shard visits %v", visits)
			}
		}
	})
}
