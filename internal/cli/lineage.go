package cli

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/connect/checkout"
	"github.com/winnow/winnow/internal/connect/git"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// lineageFlags say what a release builds on, and which tests it has of its own.
type lineageFlags struct {
	*Console
	from, continues string
	suite           []string
}

func (l *lineageFlags) flags(f *pflag.FlagSet) {
	section(f, "What it builds on", func(f *pflag.FlagSet) {
		f.StringVar(&l.continues, "continues", "", "plan the next candidate of this `RELEASE`, whose results so far count")
		f.StringVar(&l.from, "from", "", "build on this `RELEASE`, on a line of its own, as a hotfix does")
		f.StringArrayVar(&l.suite, "suite", nil, "lay the tests of a `FILE` or folder over the suite, for this release and not for the project")
	})
}

// relate gives a request its lineage.
func (l *lineageFlags) relate(request *schema.Release) error {
	if l.from != "" && l.continues != "" && l.from != l.continues {
		return usagef("a candidate builds on the release that it continues, so give only one of --from and --continues")
	}
	request.From = l.from
	request.Continues = l.continues
	return nil
}

// lay adds to a request how the files of --suite, and those that some ranges of commits
// touch, differ from the suite that it would have. known is called only if there are such files.
func (l *lineageFlags) lay(ctx context.Context, request *schema.Release, ranges []string, in *input, known func() ([]suite.Test, error)) error {
	var touched []git.Touched
	for _, revisions := range ranges {
		files, err := checkout.TouchedBy(ctx, revisions)
		if err != nil {
			return fmt.Errorf("--git: %w", err)
		}
		if len(files.Paths) > 0 {
			touched = append(touched, files)
		}
	}
	if len(touched)+len(l.suite) == 0 {
		return nil
	}
	tests, err := known()
	if err != nil {
		return err
	}
	here := checkout.Checkout{Known: tests, Options: in.options}
	if len(l.suite) > 0 {
		if err := here.LayFiles(request, l.suite); err != nil {
			return fmt.Errorf("--suite: %w", err)
		}
	}
	for _, files := range touched {
		if files.IsElsewhere {
			l.say("warning: --git: the end of the range is not checked out, so its tests are read as the checkout has them")
		}
		foreign, err := here.LayTouched(ctx, request, files)
		if err != nil {
			return fmt.Errorf("--git: %w", err)
		}
		if len(foreign) > 0 {
			l.say("warning: --git: not read, being no part of the suite unless --suite names them: %s", suite.Join(foreign))
		}
	}
	if len(request.Tests)+len(request.Without) > 0 {
		l.say("laying %s over the suite, and leaving out %d, for this release alone", suite.Count(len(request.Tests), "test"), len(request.Without))
	}
	return nil
}
