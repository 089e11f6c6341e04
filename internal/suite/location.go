package suite

import (
	"slices"
	"strconv"
	"strings"
)

// Location is a place in a file. It has several lines if a test is several rows of an outline.
type Location struct {
	Path  string
	Lines []int
}

// ParseLocation reads "features/door.feature:12", "features/door.feature:20:21" or a bare path.
// A path that has no slash may be from Windows, so its backslashes become slashes. In any other they are part of a name.
func ParseLocation(s string) Location {
	l := Location{Path: s}
	if !strings.Contains(s, "/") {
		l = l.Slashed()
	}
	for {
		colon := strings.LastIndexByte(l.Path, ':')
		line, err := strconv.ParseUint(l.Path[colon+1:], 10, 31)
		if colon < 0 || err != nil {
			slices.Reverse(l.Lines)
			return l
		}
		l.Path = l.Path[:colon]
		l.Lines = append(l.Lines, int(line))
	}
}

// Slashed takes every backslash for a slash. That suits comparing paths, since reports from Windows mix the two.
func (l Location) Slashed() Location {
	l.Path = strings.ReplaceAll(l.Path, `\`, "/")
	return l
}

// String is empty if there is no path.
func (l Location) String() string {
	if l.Path == "" {
		return ""
	}
	parts := []string{l.Path}
	for _, line := range l.Lines {
		parts = append(parts, strconv.Itoa(line))
	}
	return strings.Join(parts, ":")
}
