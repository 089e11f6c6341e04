package tms

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
)

// testRail is TestRail, over its API v2.
type testRail struct {
	*endpoint
	project, suite string
	config         Config
}

func newTestRail(c Config) (System, error) {
	if _, err := strconv.ParseUint(c.Project+c.Suite, 10, 64); err != nil {
		return nil, errors.New("--from and --suite are numeric ids in TestRail")
	}
	a, err := newAPI(c, http.StatusConflict) // which means maintenance
	if err != nil {
		return nil, err
	}
	a.base, a.authorize = a.base+"/index.php?/api/v2/", func(r *http.Request) { r.SetBasicAuth(c.User, c.Password) }
	return &testRail{a, c.Project, c.Suite, c}, nil
}

// pageSize is the most that TestRail gives of a listing at once.
const pageSize = 250

// pages reads a whole listing. It counts its own way through, and takes from the
// link to the next page only that there is one.
func pages[T any](ctx context.Context, t *testRail, path, key string) (all []T, err error) {
	var last json.RawMessage
	for more := true; more; {
		var raw json.RawMessage
		if err := t.call(ctx, t.read, fmt.Sprintf("%s&offset=%d", path, len(all)), nil, &raw); err != nil {
			return nil, err
		}
		isBare := bytes.HasPrefix(raw, []byte("["))
		if isBare && bytes.Equal(raw, last) {
			break // this listing has no pages, and is as long as one by chance
		}
		last = raw
		var items []T
		if isBare { // as before TestRail 6.7, where only a full page hints at another
			err = json.Unmarshal(raw, &items)
			more = len(items) == pageSize
		} else {
			items, more, err = linkedPage[T](raw, key)
		}
		if err != nil {
			return nil, fmt.Errorf("%s gave a page that is not a list of %s: %w", path, key, err)
		}
		all = append(all, items...)
	}
	return all, nil
}

// linkedPage reads a page that has its items under a key, and says whether another follows.
func linkedPage[T any](raw json.RawMessage, key string) (items []T, more bool, err error) {
	var page map[string]json.RawMessage
	var links struct{ Next string }
	err = errors.Join(json.Unmarshal(raw, &page), json.Unmarshal(page["_links"], &links), json.Unmarshal(page[key], &items))
	if err == nil && len(items) == 0 && links.Next != "" {
		err = errors.New("it is empty")
	}
	return items, links.Next != "", err
}

func (t *testRail) inSuite(call string) string {
	if t.suite == "" {
		return call + "/" + t.project
	}
	return call + "/" + t.project + "&suite_id=" + t.suite
}

type testRailRun struct {
	ID          json.Number
	Suite       json.Number `json:"suite_id"`
	Name        string
	Description string
	// Config is such as "Firefox, Ubuntu", in a run of a plan.
	Config    string
	Completed bool `json:"is_completed"`
}

func (t *testRail) FindRun(ctx context.Context, marker string) (string, error) {
	runs, err := pages[testRailRun](ctx, t, t.inSuite("get_runs"), "runs")
	for _, run := range runs {
		if strings.Contains(run.Description, marker) {
			return run.ID.String(), nil
		}
	}
	return "", err
}

func (t *testRail) CreateRun(ctx context.Context, name, marker string, cases []Case) (string, error) {
	// include_all is true unless it is said to be false.
	body := query{"name": name, "description": marker, "include_all": false, "case_ids": refs[json.Number](cases)}
	if t.suite != "" {
		body["suite_id"] = json.Number(t.suite)
	}
	var run testRailRun
	err := t.call(ctx, t.write, "add_run/"+t.project, body, &run)
	return run.ID.String(), err
}

// FillRun has nothing to do, since a run is created with its cases in one call.
func (*testRail) FillRun(context.Context, string, []Case) error { return nil }
