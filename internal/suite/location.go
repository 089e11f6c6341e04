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
func ParseLocation(s string) Location {
	l := Location{Path: strings.ReplaceAll(s, `\`, "/")}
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
