package git

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/winnow/winnow/internal/suite/patch"
)

// markedAsNoise leaves out the files that a repository's .gitattributes call generated or vendored.
var markedAsNoise = []string{
	":(top,exclude,attr:linguist-generated)", ":(top,exclude,attr:linguist-generated=true)",
	":(top,exclude,attr:linguist-vendored)", ":(top,exclude,attr:linguist-vendored=true)",
}

// Diffs hands visit what each commit of a range changes, under the id that Changes gives it. It holds only one commit's at a time.
func Diffs(ctx context.Context, dir, revisions string, visit func(id string, files []patch.File)) error {
	args := []string{
		"-c", "log.showSignature=false", "-c", "log.showRoot=true", "-c", "log.follow=false", "-c", "diff.relative=false", "-c", "diff.orderFile=" + os.DevNull,
		"log", "--no-merges", "--full-history", "--format=%x00%H", "--no-notes", "--no-color", "--no-ext-diff", "--no-textconv",
		"--patch", "--unified=0", "--inter-hunk-context=0", "--diff-algorithm=myers",
		"--find-renames", "--ignore-all-space", "--ignore-blank-lines", "--ignore-submodules",
		"--end-of-options", revisions, "--", ":(top)",
	}
	log := &logOfDiffs{visit: visit}
	if err := (clone{dir}).run(ctx, log, append(args, markedAsNoise...)...); err != nil {
		return fmt.Errorf("git cannot show the diffs of %s: %w", revisions, err)
	}
	log.endCommit()
	return nil
}

// logOfDiffs takes what git prints: for each commit a line with NUL and its hash, and then its diff.
type logOfDiffs struct {
	visit func(id string, files []patch.File)
	id    string
	diff  patch.Reader
	// line is the start of one that has not ended yet. It is cut where it would be passed over anyway.
	line []byte
}

func (l *logOfDiffs) Write(printed []byte) (int, error) {
	for piece := range bytes.Lines(printed) {
		piece, ends := bytes.CutSuffix(piece, []byte("\n"))
		l.line = append(l.line, piece[:min(len(piece), patch.LongestLine+1-len(l.line))]...)
		if ends {
			l.add(string(l.line))
			l.line = l.line[:0]
		}
	}
	return len(printed), nil
}

func (l *logOfDiffs) add(line string) {
	if hash, isCommit := strings.CutPrefix(line, "\x00"); isCommit {
		l.endCommit()
		l.id = hash[:idLength]
	} else {
		l.diff.Add(line)
	}
}

func (l *logOfDiffs) endCommit() {
	if l.id != "" {
		l.visit(l.id, l.diff.Files())
	}
	l.diff = patch.Reader{}
}
