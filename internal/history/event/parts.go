package event

import (
	"github.com/winnow/winnow/schema"
)

// list is one of a recommendation's lists that can grow with the suite or the release.
type list interface {
	empty(r *schema.Recommendation)
	// spread adds each item of whole's list to the part that partFor gives for its size.
	spread(whole *schema.Recommendation, partFor func(size int) *schema.Recommendation)
}

type listOf[T any] func(*schema.Recommendation) *[]T

func (field listOf[T]) empty(r *schema.Recommendation) {
	if *field(r) != nil {
		*field(r) = []T{}
	}
}

func (field listOf[T]) spread(whole *schema.Recommendation, partFor func(size int) *schema.Recommendation) {
	for _, item := range *field(whole) {
		items := field(partFor(len(JSON(item)) + 1))
		*items = append(*items, item)
	}
}

// shardList cuts a shard that is too large for one part into pieces.
type shardList struct{ listOf[schema.Shard] }

func (shardList) spread(whole *schema.Recommendation, partFor func(size int) *schema.Recommendation) {
	for _, shard := range whole.Shards {
		piece := schema.Shard{Number: shard.Number, Seconds: shard.Seconds}
		var last *schema.Recommendation
		for i, id := range shard.Tests {
			size := len(JSON(id)) + 1
			if i == 0 {
				size += len(JSON(piece))
			}
			if part := partFor(size); part != last {
				last = part
				part.Shards = append(part.Shards, piece)
			}
			tests := &last.Shards[len(last.Shards)-1].Tests
			*tests = append(*tests, id)
		}
	}
}

var lists = []list{
	shardList{func(r *schema.Recommendation) *[]schema.Shard { return &r.Shards }},
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Selected }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Carried }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Newer }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Requirements.Untested }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Requirements.Missed }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Method.Pin }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Method.Exclude }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Warnings }),
	listOf[string](func(r *schema.Recommendation) *[]string { return &r.Shortfalls }),
	listOf[schema.ChangeTests](func(r *schema.Recommendation) *[]schema.ChangeTests { return &r.Changes }),
}

// Split cuts a recommendation into parts whose JSON is at most limit bytes. One
// that fits comes back whole, and so does one whose other fields leave next to no
// room for its lists: each part would repeat those fields for a test or two.
func Split(whole schema.Recommendation, limit int) []schema.Recommendation {
	if len(JSON(whole)) <= limit {
		return []schema.Recommendation{whole}
	}
	bare := whole
	for _, l := range lists {
		l.empty(&bare)
	}
	const numbering = 160 // room for part, parts, the names of lists that are left out when empty, and the head of a shard that goes on
	room := limit - len(JSON(bare)) - numbering
	if room < limit/16 {
		return []schema.Recommendation{whole}
	}
	parts := []schema.Recommendation{bare}
	used := 0
	partFor := func(size int) *schema.Recommendation {
		if used > 0 && used+size > room {
			parts = append(parts, bare)
			used = 0
		}
		used += size
		return &parts[len(parts)-1]
	}
	for _, l := range lists {
		l.spread(&whole, partFor)
	}
	for i := range parts {
		parts[i].Part = i + 1
		parts[i].Parts = len(parts)
	}
	return parts
}
