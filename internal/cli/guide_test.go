package cli_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// shownCommand is a command in a console block of a page, and the output that is shown below it.
var shownCommand = regexp.MustCompile("(?m)^\\$ winnow (.*)\n((?:[^$`].*\n)*)")

// asPattern matches output that starts as some lines do, with anything in the place of each "…".
func asPattern(shown string) *regexp.Regexp {
	quoted := strings.ReplaceAll(regexp.QuoteMeta(shown), "…\n", "(?s:.*)")
	return regexp.MustCompile("^" + quoted)
}

func TestTheGuideShowsRealOutput(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "guide.md"))
	testbed.Must(t, err)
	s := clitest.Serve(t, "--database", testbed.Database(t))
	commands := shownCommand.FindAllStringSubmatch(string(page), -1)
	if len(commands) != strings.Count(string(page), "$ winnow") || len(commands) == 0 {
		t.Fatalf("%d commands were found", len(commands))
	}
	for _, command := range commands {
		words := csv.NewReader(strings.NewReader(strings.ReplaceAll(command[1], "examples/", "../../examples/")))
		words.Comma = ' '
		args, err := words.Read()
		testbed.Must(t, err)
		if args[0] != "inspect" && args[0] != "minimize" {
			args = s.With(args...)
		}
		if got := clitest.Winnow(t, args...); !asPattern(command[2]).MatchString(got) {
			t.Errorf("winnow %s gives\n%s\nand the guide shows\n%s", command[1], got, command[2])
		}
	}
}
