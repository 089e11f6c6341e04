package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// This file has what the readers of Gherkin and of Robot Framework share.

// The tags by which Xray, Zephyr, TestRail and Azure DevOps name tests and requirements.
var (
	requirementTag = regexp.MustCompile(`(?i)^(?:(?:req|requirement|story|covers)[_:=(]([^)]+)\)?|(req-?\d[\w.-]*))$`)
	testTag        = regexp.MustCompile(`^(?:(?i:testname|testcasekey|testcase|testid|test_case_id|tc|id|qaseid)[:=(]([^)]+)\)?|(?i:test)_(\S*\d)|(C\d+|TC-?\d+))$`)
)

// readTags finds a test's id, requirements and labels. An inherited tag cannot name one test.
func readTags(t *suite.Test, inherited, own []string) {
	for i, tag := range slices.Concat(inherited, own) {
		tag = oneLine(strings.TrimPrefix(tag, "@"))
		requirement := requirementTag.FindStringSubmatch(tag)
		id := testTag.FindStringSubmatch(tag)
		switch {
		case requirement != nil:
			t.Requirements = append(t.Requirements, splitLabels(requirement[1]+requirement[2])...)
		case id != nil && i >= len(inherited) && t.ID == "":
			t.ID = trim(id[1] + id[2] + id[3])
		default:
			t.Labels = append(t.Labels, nonEmpty(tag)...)
		}
	}
}

// qualifiedID is that of a test with no tag for one.
func qualifiedID(section, name string) string {
	return fmt.Sprintf("%.100s: %.120s", section, oneLine(name))
}

// locate returns the location of some lines of the source. Its path is from the
// working folder if it lies below that, so that it holds in another checkout too.
func (s *source) locate(lines ...int) string {
	if s.File == standardInput {
		return ""
	}
	path := filepath.Clean(s.File)
	if here, err := os.Getwd(); err == nil && filepath.IsAbs(path) {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			path = relative
		}
	}
	return suite.Location{Path: filepath.ToSlash(path), Lines: lines}.String()
}
