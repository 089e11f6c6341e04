// Package git reads commits as changes, through the git program.
package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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

// Changes returns the commits of a range, such as v4.1..HEAD, oldest first. A merge is no change, but its title and
// keys go to the commits that it brought in. dir is within the repository, or empty for the working directory.
func Changes(ctx context.Context, dir, revisions string) ([]suite.ProductChange, error) {
	c := clone{dir}
	if err := c.check(ctx, revisions); err != nil {
		return nil, err
	}
	out, err := c.git(ctx,
		"-c", "log.showSignature=false", "-c", "log.showRoot=true", "-c", "diff.relative=false",
		"log", "-z", "--reverse", "--date-order", "--no-renames", "--no-color", "--name-only", "--encoding=UTF-8",
		"--format=%x00%H %P%x00%B", revisions, "--")
	if err != nil {
		return nil, fmt.Errorf("git cannot list %s: %w", revisions, err)
	}
	return changesOf(parse(strings.ToValidUTF8(out, "\uFFFD"))), nil
}

func changesOf(commits []commit) []suite.ProductChange {
	changes := []suite.ProductChange{}
	notes := mergeNotes(commits)
	for _, c := range commits {
		if !c.isMerge() && (c.message != "" || len(c.paths) > 0) {
			changes = append(changes, suite.ProductChange{ID: c.hash[:idLength], Text: notes[c.hash].addTo(c.message), Paths: sample(c.paths)})
		}
	}
	return changes
}

// clone is a repository, as the git program sees it from a folder.
type clone struct{ dir string }

// git returns what the program prints.
func (c clone) git(ctx context.Context, args ...string) (string, error) {
	var out strings.Builder
	if err := c.run(ctx, &out, args...); err != nil {
		return "", err
	}
	return out.String(), nil
}

// run runs the program. The error has the first line of its complaint.
func (c clone) run(ctx context.Context, out io.Writer, args ...string) error {
	cmd := exec.CommandContext(ctx, "git", args...) //nolint:gosec // a user's range is one argument, and no option
	cmd.Dir = c.dir
	cmd.Stdout = out
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	switch err := cmd.Run(); {
	case errors.Is(err, exec.ErrNotFound):
		return errors.New("the git program is not installed")
	case err != nil && complaint.Len() > 0:
		line, _, _ := strings.Cut(strings.TrimSpace(complaint.String()), "\n")
		return errors.New(strings.TrimPrefix(line, "fatal: "))
	case err != nil:
		return fmt.Errorf("running git: %w", err)
	}
	return nil
}

// parse reads fields that end in NUL. Each commit has an empty one, its hash with those of its parents, its message, and then its paths.
func parse(out string) (commits []commit) {
	fields := strings.Split(out, "\x00")
	for len(fields) >= 3 {
		hashes := strings.Fields(fields[1])
		message := strings.TrimSpace(fields[2])
		c := commit{hash: hashes[0], parents: hashes[1:], message: strings.ToValidUTF8(message[:min(len(message), mostText)], "")}
		for fields = fields[3:]; len(fields) > 0 && fields[0] != ""; fields = fields[1:] {
			c.paths = append(c.paths, strings.TrimPrefix(fields[0], "\n"))
		}
		commits = append(commits, c)
	}
	return commits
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
