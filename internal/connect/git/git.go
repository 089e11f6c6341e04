// Package git reads commits as changes, through the git program.
package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Limits on one commit, so that one which adds a whole library still fits in an event.
const (
	mostPaths = 1000
	mostText  = 64 << 10
)

// idLength is the same in every clone, which git's own abbreviation is not.
const idLength = 10

// Changes returns the commits of a range, such as v4.1..HEAD, oldest first. Merges are left out.
// dir is within the repository, or empty for the working directory.
func Changes(ctx context.Context, dir, revisions string) ([]suite.ProductChange, error) {
	c := clone{dir}
	if err := c.check(ctx, revisions); err != nil {
		return nil, err
	}
	out, err := c.git(ctx,
		"-c", "log.showSignature=false", "-c", "log.showRoot=true", "-c", "diff.relative=false",
		"log", "-z", "--reverse", "--date-order", "--no-merges", "--no-renames", "--no-color", "--name-only", "--encoding=UTF-8",
		"--format=%x00%H%x00%B", revisions, "--")
	if err != nil {
		return nil, fmt.Errorf("git cannot list %s: %w", revisions, err)
	}
	return parse(strings.ToValidUTF8(out, "\uFFFD")), nil
}

// clone is a repository, as the git program sees it from a folder.
type clone struct{ dir string }

// git returns what the program prints. The error has the first line of its complaint.
func (c clone) git(ctx context.Context, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "git", args...) //nolint:gosec // a user's range is one argument, and no option
	cmd.Dir = c.dir
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("the git program is not installed")
	case err != nil && complaint.Len() > 0:
		line, _, _ := strings.Cut(strings.TrimSpace(complaint.String()), "\n")
		return "", errors.New(strings.TrimPrefix(line, "fatal: "))
	case err != nil:
		return "", fmt.Errorf("running git: %w", err)
	}
	return string(out), nil
}

// parse reads fields that end in NUL. Each commit has an empty one, its hash, its message, and then its paths.
func parse(out string) []suite.ProductChange {
	changes := []suite.ProductChange{}
	fields := strings.Split(out, "\x00")
	for len(fields) >= 3 {
		message := strings.TrimSpace(fields[2])
		c := suite.ProductChange{
			ID:   fields[1][:min(idLength, len(fields[1]))],
			Text: strings.ToValidUTF8(message[:min(len(message), mostText)], ""),
		}
		for fields = fields[3:]; len(fields) > 0 && fields[0] != ""; fields = fields[1:] {
			c.Paths = append(c.Paths, strings.TrimPrefix(fields[0], "\n"))
		}
		c.Paths = sample(c.Paths)
		if c.Text != "" || len(c.Paths) > 0 {
			changes = append(changes, c)
		}
	}
	return changes
}

// sample takes evenly from a list that is too long, which keeps the share that each folder has.
func sample(paths []string) []string {
	if len(paths) <= mostPaths {
		return paths
	}
	some := make([]string, mostPaths)
	for i := range some {
		some[i] = paths[i*len(paths)/mostPaths]
	}
	return some
}
