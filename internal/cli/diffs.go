package cli

import (
	"context"
	"fmt"

	"github.com/winnow/winnow/internal/connect/git"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/patch"
	"github.com/winnow/winnow/internal/web/api"
)

// addDiffs gives the commits among some changes their diffs, in which every word that the tests lack has become a placeholder.
// wordsOfTests is called only if there are any. If it fails, no diff is given.
func (c *changeFlags) addDiffs(ctx context.Context, changes []suite.ProductChange, wordsOfTests func() ([]string, error)) error {
	if c.noDiffs || len(c.ranges) == 0 || len(changes) == 0 {
		return nil
	}
	words, err := wordsOfTests()
	if err != nil {
		c.say("warning: --git: diffs are left out, since the words of the project's tests are not known: %v", err)
		return ctx.Err()
	}
	mask := match.NewMask(words)
	lacking := map[string]*suite.ProductChange{}
	for i := range changes {
		if changes[i].Diff == "" {
			lacking[changes[i].ID] = &changes[i]
		}
	}
	for _, revisions := range c.ranges {
		err := git.Diffs(ctx, "", revisions, func(id string, files []patch.File) {
			if change := lacking[id]; change != nil {
				change.Diff = mask.Apply(files, match.Share(len(changes)))
			}
		})
		if err != nil {
			return fmt.Errorf("--git: %w; --no-diffs goes on without them", err)
		}
	}
	return nil
}

// words asks the service for those of a project's tests.
func (s *serverFlags) words(ctx context.Context, project string) ([]string, error) {
	var answer struct{ Words []string }
	err := s.get(ctx, api.Path(project, "words"), &answer)
	return answer.Words, err
}
