package document

import (
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/suite"
)

func sizeOfTest(t *suite.Test) int {
	return len(t.ID) + len(t.Title) + len(t.Steps) + len(t.Section) + len(t.Priority) + len(t.Location) + len(t.Rule) +
		SizeOfList(t.Requirements) + SizeOfList(t.Labels) + SizeOfList(t.Examples) + SizeOfList(t.DependsOn)
}

// SizeOfList is what a list counts towards the limit on expansion.
func SizeOfList(items []string) (size int) {
	for _, item := range items {
		size += limit.ItemBytes + len(item)
	}
	return size
}
