package engine

import (
	"context"
	"slices"

	"github.com/winnow/winnow/schema"
)

func (s *Selection) gaps(ctx context.Context) *schema.Gaps {
	gaps := &schema.Gaps{Duplicates: [][]string{}}
	gaps.Unlinked = s.ids(slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return len(s.Tests[t].Requirements) > 0 }))
	gaps.Stubs = s.ids(slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return !s.stubs()[t] }))
	for _, group := range s.duplicates(ctx) {
		if len(s.scope) < len(s.Tests) {
			group = slices.DeleteFunc(slices.Clone(group), func(id string) bool {
				t, _ := s.Find(id)
				_, in := slices.BinarySearch(s.scope, int32(t))
				return !in
			})
		}
		if len(group) > 1 {
			gaps.Duplicates = append(gaps.Duplicates, group)
		}
	}
	return gaps
}
