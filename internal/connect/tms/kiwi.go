package tms

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

// kiwi is Kiwi TCMS, over JSON-RPC. Its listings have no pages.
type kiwi struct {
	*endpoint
	config  Config
	session string
}

type query = map[string]any

func newKiwi(c Config) (System, error) {
	a, err := newAPI(c)
	if err != nil {
		return nil, err
	}
	k := &kiwi{endpoint: a, config: c}
	a.authorize = func(r *http.Request) { r.Header.Set("Cookie", "sessionid="+k.session) }
	return k, nil
}

func (k *kiwi) rpc(ctx context.Context, method string, into any, params ...any) error {
	client := k.read
	if method == "TestRun.create" {
		client = k.write
	}
	var answer struct {
		Result json.RawMessage
		Error  *struct{ Message string }
	}
	if err := k.call(ctx, client, "/json-rpc/", query{"jsonrpc": "2.0", "id": 1, "method": method, "params": params}, &answer); err != nil {
		return err
	} else if answer.Error != nil {
		return fmt.Errorf("%s: %s", method, k.secrets.Replace(answer.Error.Message))
	}
	return unescapeInto(answer.Result, into)
}

// kiwiEscapes undoes what Kiwi does to every string that it sends, and no more.
var kiwiEscapes = strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`, "&#x27;", "'")

func unescapeInto(result json.RawMessage, into any) error {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(result))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return err
	}
	return json.Unmarshal(event.JSON(unescaped(value)), into)
}

func unescaped(value any) any {
	switch value := value.(type) {
	case string:
		return kiwiEscapes.Replace(value)
	case []any:
		for i := range value {
			value[i] = unescaped(value[i])
		}
	case map[string]any:
		for name := range value {
			value[name] = unescaped(value[name])
		}
	}
	return value
}

// kiwiCase is one as TestCase.filter gives it.
type kiwiCase struct {
	ID                         int
	Summary, Text, Requirement string
	Status                     int     `json:"case_status"`
	Priority                   string  `json:"priority__value"`
	Category                   string  `json:"category__name"`
	Seconds                    float64 `json:"expected_duration"`
}

// Cases signs in anew, since it starts each sync and sessions expire.
func (k *kiwi) Cases(ctx context.Context) ([]Case, error) {
	var products []struct{ ID int }
	if err := k.rpc(ctx, "Auth.login", &k.session, k.config.User, k.config.Password); err != nil {
		return nil, err
	}
	if err := k.rpc(ctx, "Product.filter", &products, query{"name": k.config.Project}); err != nil || len(products) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("there is no product %q in Kiwi", k.config.Project))
	}
	var listing json.RawMessage
	var confirmed []struct{ ID int }
	var tags []struct {
		Name string
		Case int
	}
	if err := errors.Join(
		k.rpc(ctx, "TestCase.filter", &listing, query{"category__product": products[0].ID}),
		k.rpc(ctx, "TestCaseStatus.filter", &confirmed, query{"is_confirmed": true}),
		k.rpc(ctx, "Tag.filter", &tags, query{"case__category__product": products[0].ID}),
	); err != nil {
		return nil, err
	}
	var listed []kiwiCase
	if err := json.Unmarshal(listing, &listed); err != nil {
		return nil, err
	}
	labels := map[int][]string{}
	runnable := map[int]bool{}
	for _, tag := range tags {
		labels[tag.Case] = append(labels[tag.Case], tag.Name)
	}
	for _, status := range confirmed {
		runnable[status.ID] = true
	}
	cases := make([]Case, len(listed))
	for i, c := range listed {
		cases[i] = Case{Ref: strconv.Itoa(c.ID), Unconfirmed: !runnable[c.Status], Test: suite.Test{
			ID: fmt.Sprint("TC-", c.ID), Title: c.Summary, Steps: plain.Text(c.Text), Requirements: plain.SplitLinks(c.Requirement),
			Seconds: c.Seconds, Priority: c.Priority, Labels: labels[c.ID], Section: c.Category,
		}}
	}
	return cases, k.readFields(ctx, cases, listing, products[0].ID)
}

// readFields takes a name for that of a case's field, or else of a property.
func (k *kiwi) readFields(ctx context.Context, cases []Case, listing json.RawMessage, product int) error {
	if len(k.config.Fields) == 0 {
		return nil
	}
	var values []map[string]any
	var properties []struct {
		Case        json.Number
		Name, Value string
	}
	err := cmp.Or(json.Unmarshal(listing, &values), k.rpc(ctx, "TestCase.properties", &properties, query{"case__category__product": product}))
	if err != nil {
		return err
	}
	ofCase := map[string]map[string]any{}
	for i, c := range cases {
		ofCase[c.Ref] = values[i]
	}
	for _, p := range properties {
		if own := ofCase[p.Case.String()]; own != nil {
			own[p.Name] = plain.Lines(plain.TextOf(own[p.Name]), p.Value)
		}
	}
	fields := k.config.Fields.reader()
	for i := range cases {
		if err := fields.read(&cases[i].Test, values[i]); err != nil {
			return err
		}
	}
	return fields.check()
}

// Results names a result by its execution and the moment that ended, since an execution can be run again.
func (k *kiwi) Results(ctx context.Context, _ *Progress) (results []Result, err error) {
	var executions []struct {
		ID, Case, Run int
		Status        string `json:"status__name"`
		Start         string `json:"start_date"`
		Stop          string `json:"stop_date"`
		Build         string `json:"build__name"`
	}
	ownRuns, err := k.ownRuns(ctx)
	if err != nil {
		return nil, err
	}
	err = k.rpc(ctx, "TestExecution.filter", &executions, query{"case__category__product__name": k.config.Project})
	moment := func(s string) time.Time {
		t, _ := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(s, "Z")) // zero if there is none
		return t
	}
	for _, e := range executions {
		r := Result{
			ID:     strconv.Itoa(e.ID),
			Form:   "-" + e.Status + "-" + e.Stop,
			Result: suite.Result{Test: fmt.Sprint("TC-", e.Case), Status: e.Status, Release: cmp.Or(ownRuns[e.Run], e.Build), Time: moment(e.Stop)},
		}
		if e.Start != "" && e.Stop != "" {
			r.Seconds = r.Time.Sub(moment(e.Start)).Seconds()
		}
		results = append(results, r)
	}
	return results, err
}

// ownRuns returns the name of each run that Winnow made, by its id. The build of such a run says nothing of its release.
func (k *kiwi) ownRuns(ctx context.Context) (map[int]string, error) {
	var runs []struct {
		ID      int
		Summary string
	}
	err := k.rpc(ctx, "TestRun.filter", &runs, query{"plan__product__name": k.config.Project, "summary__contains": " (Winnow"})
	names := map[int]string{}
	for _, run := range runs {
		names[run.ID] = ifOwn(run.Summary)
	}
	return names, err
}

func (k *kiwi) FindRun(ctx context.Context, marker string) (string, error) {
	var runs []struct{ ID json.Number }
	if err := k.rpc(ctx, "TestRun.filter", &runs, query{"notes__contains": marker}); err != nil || len(runs) == 0 {
		return "", err
	}
	return runs[0].ID.String(), nil
}

// CreateRun uses the newest active build of the plan's version.
func (k *kiwi) CreateRun(ctx context.Context, name, marker string, _ []Case) (string, error) {
	var plans []struct {
		ID, Author int
		Version    int `json:"product_version"`
	}
	filter := query{"product__name": k.config.Project, "is_active": true}
	if k.config.Suite != "" {
		filter["pk"] = k.config.Suite
	}
	if err := k.rpc(ctx, "TestPlan.filter", &plans, filter); err != nil || len(plans) != 1 {
		return "", cmp.Or(err, fmt.Errorf("a run needs one active plan, and %d match: give its id with --plan", len(plans)))
	}
	var builds []struct{ ID int }
	if err := k.rpc(ctx, "Build.filter", &builds, query{"version": plans[0].Version, "is_active": true}); err != nil || len(builds) == 0 {
		return "", cmp.Or(err, errors.New("a run needs a build, and the plan's version has no active one"))
	}
	newest := 0
	for _, b := range builds {
		newest = max(newest, b.ID)
	}
	var run struct{ ID json.Number }
	err := k.rpc(ctx, "TestRun.create", &run, query{"plan": plans[0].ID, "build": newest, "manager": plans[0].Author, "summary": name, "notes": marker})
	return run.ID.String(), err
}

func (k *kiwi) FillRun(ctx context.Context, run string, cases []Case) error {
	for _, id := range refs[json.Number](cases) {
		if err := k.rpc(ctx, "TestRun.add_case", new(any), json.Number(run), id); err != nil {
			return fmt.Errorf("adding the case %s: %w", id, err)
		}
	}
	return nil
}
