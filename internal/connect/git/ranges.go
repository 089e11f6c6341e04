package git

import (
	"context"
	"fmt"
	"strings"
)

const fetchAll = "fetch the whole history with `git fetch --unshallow --tags` (fetch-depth: 0 in GitHub Actions, GIT_DEPTH: 0 in GitLab CI)"

// check refuses a range for which git would list other commits than the user means.
func (c clone) check(ctx context.Context, revisions string) error {
	if strings.TrimSpace(revisions) == "" || strings.HasPrefix(revisions, "-") {
		return fmt.Errorf("%q is not a range of commits, such as v4.1..HEAD", revisions)
	}
	start, end, isRange := strings.Cut(revisions, "..")
	if isRange && strings.TrimSpace(start) == "" {
		return fmt.Errorf("%q has no start, so git would list no commit; give one, as in v4.1..HEAD, or HEAD alone for all of history", revisions)
	}
	shallow, err := c.git(ctx, "rev-parse", "--is-shallow-repository")
	if err != nil {
		return fmt.Errorf("git cannot list %s: %w", revisions, err)
	}
	isShallow := strings.TrimSpace(shallow) == "true"

	// A shallow clone shows the commits at which it is cut as having no parents, and as adding every file.
	roots, err := c.git(ctx, "rev-list", "--max-parents=0", revisions, "--")
	switch {
	case err != nil:
		return fmt.Errorf("git cannot list %s: %w%s", revisions, err, c.advice(ctx, isShallow, start, strings.TrimPrefix(end, ".")))
	case isShallow && roots != "":
		return fmt.Errorf("%s reaches past the end of this shallow clone, so its commits are not all here; %s", revisions, fetchAll)
	case isRange && !strings.HasPrefix(end, ".") && c.isEmpty(ctx, revisions) && !c.isEmpty(ctx, end+".."+start):
		return fmt.Errorf("%s has no commits, since its start is later than its end; is it the wrong way round?", revisions)
	}
	return nil
}

// isEmpty reports whether a range has no commit, not even a merge.
func (c clone) isEmpty(ctx context.Context, revisions string) bool {
	first, _ := c.git(ctx, "rev-list", "--max-count=1", "--end-of-options", revisions, "--") // its ends have been found before
	return first == ""
}

// advice says how to get one of the revisions that git does not know. It is empty, or follows an error.
func (c clone) advice(ctx context.Context, isShallow bool, revisions ...string) string {
	for _, revision := range revisions {
		if _, err := c.git(ctx, "rev-parse", "--verify", "--end-of-options", revision); err == nil || revision == "" {
			continue
		}
		remote, _ := c.git(ctx, "for-each-ref", "--count=1", "--format=%(refname:short)", "refs/remotes/*/"+revision) // without it there is no advice
		if remote != "" {
			return fmt.Sprintf("; this clone has no %s, but it has %s, so name that", revision, strings.TrimSpace(remote))
		}
	}
	if isShallow {
		return "; this clone is shallow, so " + fetchAll
	}
	return "; if this clone lacks a tag or a branch, fetch it with `git fetch --tags origin` or `git fetch origin BRANCH`"
}
