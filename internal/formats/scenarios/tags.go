package scenarios

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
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

// ReadTags finds a test's id, requirements, priority and labels. An inherited tag cannot name one test.
func ReadTags(t *suite.Test, inherited, own []string) {
	var linkedCase string
	for i, tag := range slices.Concat(inherited, own) {
		tag = plain.OneLine(strings.TrimPrefix(tag, "@"))
		isOwn := i >= len(inherited)
		if requirements := plain.ValueOf(requirementTag, tag); requirements != "" {
			t.Requirements = append(t.Requirements, plain.SplitLabels(requirements)...)
			continue
		}
		ids := plain.SplitLabels(plain.ValueOf(testTag, tag))
		if len(ids) > 0 && isOwn && t.ID == "" {
			t.ID = ids[0]
			for _, alias := range ids[1:] {
				t.Labels = append(t.Labels, suite.AliasLabel+alias)
			}
			continue
		}
		if isOwn {
			linkedCase = cmp.Or(linkedCase, plain.ValueOf(caseTag, tag))
		}
		t.Priority = cmp.Or(plain.ValueOf(priorityTag, tag), t.Priority)
		t.Labels = append(t.Labels, plain.NonEmpty(tag)...)
	}
	t.ID = cmp.Or(t.ID, linkedCase)
}

// qualifiedID makes an id for a test that has no tag with its id.
func qualifiedID(section, name string) string {
	return fmt.Sprintf("%.100s: %.120s", section, plain.OneLine(name))
}
