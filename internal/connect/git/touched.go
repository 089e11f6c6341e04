package git

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"
)

// Touched are the files that a range of commits adds, edits or deletes.
type Touched struct {
	// Paths are from the folder that was asked in, with slashes, in order.
	Paths []string
	// IsElsewhere is true if the checkout does not have the end of the range, so that its files are others.
	IsElsewhere bool

	clone clone
	// base is the commit that the range sets out from.
	base string
}

// TouchedBy returns those with one of some extensions. There are none in a range with no start, such as all of history.
func TouchedBy(ctx context.Context, dir, revisions string, extensions ...string) (Touched, error) {
	t := Touched{clone: clone{dir}}
	start, end, isRange := strings.Cut(revisions, "..")
	if commit, isOne := strings.CutSuffix(revisions, "^!"); isOne {
		start, end, isRange = commit+"^", commit, true
	}
	end = cmp.Or(strings.TrimPrefix(end, "."), "HEAD")
	base, err := t.clone.git(ctx, "merge-base", "--end-of-options", start, end)
	if !isRange || err != nil { // histories with nothing in common have no base
		return t, ctx.Err()
	}
	t.base = strings.TrimSpace(base)
	t.IsElsewhere = !t.clone.isEmpty(ctx, "HEAD.."+end)

	args := []string{"-c", "diff.relative=false", "diff", "-z", "--name-only", "--no-renames", "--no-ext-diff", "--end-of-options", t.base, end, "--"}
	for _, extension := range extensions {
		args = append(args, ":(top,icase)*"+extension)
	}
	listed, err := t.clone.git(ctx, args...)
	if err != nil {
		return t, fmt.Errorf("git cannot list the files of %s: %w", revisions, err)
	}
	prefix, err := t.clone.git(ctx, "rev-parse", "--show-prefix")
	for fromTop := range strings.SplitSeq(listed, "\x00") {
		if fromHere, relErr := filepath.Rel("/"+strings.TrimSuffix(prefix, "\n"), "/"+fromTop); fromTop != "" && relErr == nil {
			t.Paths = append(t.Paths, filepath.ToSlash(fromHere))
		}
	}
	return t, err
}

// Before returns what one of the files had before the range. It is empty if the file is new.
func (t Touched) Before(ctx context.Context, path string) string {
	content, _ := t.clone.git(ctx, "cat-file", "blob", t.base+":./"+path) // the commit is there, so it is the file that is not
	return content
}
