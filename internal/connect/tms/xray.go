package tms

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/httpclient"
)

// xray is Xray Cloud, over GraphQL.
type xray struct {
	*endpoint
	config Config
	token  string
	// results come with the cases. crowded has the keys of the tests that have more, by the id of their issue.
	results []Result
	crowded map[string]string
}

func newXray(c Config) (System, error) {
	a, err := newAPI(c)
	if err != nil {
		return nil, err
	}
	// Xray counts requests over five minutes, and does not promise a Retry-After.
	const window = 5 * time.Minute
	a.read = httpclient.Outwaiting(a.read, window)
	a.write = httpclient.Outwaiting(a.write, window)
	x := &xray{endpoint: a, config: c}
	a.authorize = func(r *http.Request) { r.Header.Set("Authorization", "Bearer "+x.token) }
	return x, nil
}

// graphQL returns the one field of the answer's data. It signs in when it has no token, or that has expired.
func (x *xray) graphQL(ctx context.Context, client *http.Client, document string, variables query, into any) error {
	var answer struct {
		Data   map[string]json.RawMessage
		Errors []struct{ Message string }
	}
	ask := func() error {
		return x.call(ctx, client, "/api/v2/graphql", query{"query": document, "variables": variables}, &answer)
	}
	var err error = &statusError{status: http.StatusUnauthorized}
	if x.token != "" {
		err = ask()
	}
	if refusal := new(*statusError); errors.As(err, refusal) && (*refusal).status == http.StatusUnauthorized {
		if err = x.call(ctx, x.read, "/api/v2/authenticate", query{"client_id": x.config.User, "client_secret": x.config.Password}, &x.token); err == nil {
			err = ask()
		}
	}
	if err == nil && len(answer.Errors) > 0 { // they come with status 200, and perhaps with part of the data
		err = fmt.Errorf("the query was refused: %s", answer.Errors[0].Message)
	}
	for _, field := range answer.Data {
		if err == nil && string(field) != "null" {
			return json.Unmarshal(field, into)
		}
	}
	return cmp.Or(err, errors.New("the answer has no data"))
}

func (x *xray) FindRun(ctx context.Context, marker string) (string, error) {
	var found struct{ Results []struct{ IssueID string } }
	err := x.graphQL(ctx, x.read, `query($jql: String) { getTestExecutions(jql: $jql, limit: 1) { results { issueId } } }`,
		query{"jql": `labels = "` + marker + `"`}, &found)
	if err != nil || len(found.Results) == 0 {
		return "", err
	}
	return found.Results[0].IssueID, nil
}

func (x *xray) CreateRun(ctx context.Context, name, marker string, _ []Case) (string, error) {
	var created struct{ TestExecution struct{ IssueID string } }
	err := x.graphQL(ctx, x.write, `mutation($jira: JSON!) { createTestExecution(jira: $jira) { testExecution { issueId } } }`,
		query{"jira": query{"fields": query{"summary": name, "project": query{"id": x.config.Project}, "labels": []string{marker}}}}, &created)
	return created.TestExecution.IssueID, err
}

// FillRun fails if the run ends up without some of the cases. Xray only warns of those, as it does of ones that the run has already.
func (x *xray) FillRun(ctx context.Context, run string, cases []Case) error {
	const add = `mutation($run: String!, $tests: [String]) {
		addTestsToTestExecution(issueId: $run, testIssueIds: $tests) { addedTests warning } }`
	var doubtful []Case
	var warnings []string
	for chunk := range slices.Chunk(cases, xrayLimit) {
		var answer struct {
			AddedTests []string
			Warning    string
		}
		if err := x.graphQL(ctx, x.read, add, query{"run": run, "tests": refs[string](chunk)}, &answer); err != nil {
			return err
		}
		if answer.Warning != "" {
			warnings = append(warnings, fmt.Sprintf("%.300s", answer.Warning))
			doubtful = append(doubtful, without(chunk, answer.AddedTests)...)
		}
	}
	if len(doubtful) == 0 {
		return nil
	}
	present, err := x.testsOf(ctx, run)
	lacking := without(doubtful, present)
	if len(lacking) == 0 {
		return nil
	}
	return errors.Join(fmt.Errorf("it lacks %d of its %d cases (%s), and Xray says: %s",
		len(lacking), len(cases), suite.Join(idsOf(lacking)), suite.Join(warnings)), err)
}

// xrayLimit is the most that Xray lists, or is asked to add, at once.
const xrayLimit = 100

// without returns the cases that have none of some Refs.
func without(cases []Case, refs []string) []Case {
	among := suite.Set(refs)
	return slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return among[c.Ref] })
}

// testsOf returns the Ref of each test in a run.
func (x *xray) testsOf(ctx context.Context, run string) (refs []string, err error) {
	const list = `query($run: String, $start: Int, $limit: Int!) {
		getTestExecution(issueId: $run) { tests(start: $start, limit: $limit) { total results { issueId } } } }`
	for more := true; more; {
		var execution struct {
			Tests struct {
				Total   int
				Results []struct{ IssueID string }
			}
		}
		if err := x.graphQL(ctx, x.read, list, query{"run": run, "start": len(refs), "limit": xrayLimit}, &execution); err != nil {
			return nil, err
		}
		for _, test := range execution.Tests.Results {
			refs = append(refs, test.IssueID)
		}
		more = len(refs) < execution.Tests.Total && len(execution.Tests.Results) > 0
	}
	return refs, nil
}
