package formats

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// This file has what the readers of Gherkin and of Robot Framework share.

// The tags by which Xray, Zephyr, TestRail, Azure DevOps, Qase and Allure name tests, requirements and priorities.
var (
	requirementTag = regexp.MustCompile(`(?i)^(?:(?:allure\.(?:label|link)\.)?(?:req|requirement|story|covers)[_:=(]([^)]+)\)?|(req-?\d[\w.-]*))$`)
	testTag        = regexp.MustCompile(`^(?:` + strings.Join([]string{
		`(?i:testname|testcasekey|testcase|testid|test_case_id|tc|id|qase[._]?id|allure[._]?id|allure\.label\.(?:as|allure)_id)[:=(]([^)]+)\)?`,
		`(?i:test)_(\S*\d)`,
		`(C\d+|TC-?\d+)`,
		`Q-(\d+)`,
	}, "|") + `)$`)
	// caseTag links to a case in another system, whose id counts if no other tag has one.
	caseTag     = regexp.MustCompile(`(?i)^(?:tms|tmslink|allure\.(?:link\.)?tms(?:\.\w+)?)[:=](.+)$`)
	priorityTag = regexp.MustCompile(`(?i)^(?:(?:allure\.label\.)?(?:severity|priority)[:=](\w+)|qasefields=.*"(?:priority|severity)":"(\w+)".*)$`)
)

// readTags finds a test's id, requirements, priority and labels. An inherited tag cannot name one test.
func readTags(t *suite.Test, inherited, own []string) {
	var linkedCase string
	for i, tag := range slices.Concat(inherited, own) {
		tag = oneLine(strings.TrimPrefix(tag, "@"))
		isOwn := i >= len(inherited)
		if requirements := valueOf(requirementTag, tag); requirements != "" {
			t.Requirements = append(t.Requirements, SplitLabels(requirements)...)
			continue
		}
		ids := SplitLabels(valueOf(testTag, tag))
		if len(ids) > 0 && isOwn && t.ID == "" {
			t.ID = ids[0]
			for _, alias := range ids[1:] {
				t.Labels = append(t.Labels, suite.AliasLabel+alias)
			}
			continue
		}
		if isOwn {
			linkedCase = cmp.Or(linkedCase, valueOf(caseTag, tag))
		}
		t.Priority = cmp.Or(valueOf(priorityTag, tag), t.Priority)
		t.Labels = append(t.Labels, nonEmpty(tag)...)
	}
	t.ID = cmp.Or(t.ID, linkedCase)
}

// valueOf returns the one group of a pattern that matches, or "".
func valueOf(pattern *regexp.Regexp, text string) string {
	groups := pattern.FindStringSubmatch(text)
	if groups == nil {
		return ""
	}
	return strings.Join(groups[1:], "")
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
	path = filepath.ToSlash(path)
	if strings.Contains(path, `\`) && !strings.Contains(path, "/") { // which would read as a path from Windows
		path = "./" + path
	}
	return suite.Location{Path: path, Lines: lines}.String()
}
