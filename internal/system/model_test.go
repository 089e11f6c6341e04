//go:build real

package system

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/cli/clitest"
)

// script is a log of events, and what must come of it. It shares no code with the
// service: it just plays the events in order, keeping the highest version of each test.
type script struct {
	records []*kgo.Record
	tests   map[string]map[string]modelTest // by project and id
	// releases has what each must see, by project/name: a file of events with the suite at it and at each earlier one.
	releases map[string]modelRelease
	// pasts has that file of each project, with its last request. standing has the project's releases that are not withdrawn.
	pasts    map[string]string
	standing map[string][]string
	bad      int
}

// modelRelease is a file of events, and the flags that ask it for the release.
type modelRelease struct {
	past  string
	flags []string
}

type modelTest struct {
	version            int
	steps, requirement string // no steps means deleted
}

func newScript(c *clitest.Cluster, rng *rand.Rand, events, releases int) *script {
	s := &script{tests: map[string]map[string]modelTest{}, releases: map[string]modelRelease{}, pasts: map[string]string{}, standing: map[string][]string{}}
	start := time.Now().Add(-time.Hour)
	var good []*kgo.Record
	for n := range events {
		project, id := fmt.Sprint("p", rng.IntN(5)), fmt.Sprint("T", rng.IntN(events/100))
		if s.tests[project] == nil {
			s.tests[project] = map[string]modelTest{}
		}
		key, old := map[bool]string{true: project, false: id}[project < "p3"], s.tests[project][id]
		next := modelTest{version: max(0, old.version+rng.IntN(5)-2)} // often late, or equal
		var r *kgo.Record
		switch dice := rng.IntN(100); {
		case (n+1)%(events/releases) == 0:
			r = c.Record(key, "release.requested", s.request(rng, project, n))
			good, next = append(good, r), old
		case (n+1)%(4*events/releases) == events/releases/2 && len(s.standing[project]) > 0:
			r = c.Record(key, "release.withdrawn", s.withdrawal(rng, project))
			good, next = append(good, r), old
		case dice < 1:
			r, next = c.Record(key, "test.upserted", fields{"project": project, "id": id, "seconds": "soon"}), old
			s.bad++
		case dice < 6 && len(good) > 0: // a duplicate, which would win again if it were taken
			original := good[rng.IntN(len(good))]
			r, next = &kgo.Record{Topic: original.Topic, Key: original.Key, Value: original.Value}, old
		case dice < 16:
			r = c.Record(key, "test.deleted", fields{"project": project, "id": id, "version": next.version})
			good = append(good, r)
		default:
			next.steps, next.requirement = fmt.Sprintf("set w%d check w%d event%d", rng.IntN(30), rng.IntN(30), n), fmt.Sprint("R", rng.IntN(8))
			r = c.Record(key, "test.upserted", fields{"project": project, "id": id, "version": next.version, "steps": next.steps, "requirements": []string{next.requirement}})
			good = append(good, r)
		}
		if next.version >= old.version {
			s.tests[project][id] = next
		}
		r.Timestamp = start.Add(time.Duration(n) * time.Millisecond)
		s.records = append(s.records, r)
	}
	return s
}

// request returns the data of one. Two in three build on an earlier release, if there is one.
func (s *script) request(rng *rand.Rand, project string, n int) fields {
	name := fmt.Sprint("r", n)
	request := fields{"project": project, "release": name}
	var flags []string
	if relation := []string{"", "from", "continues"}[rng.IntN(3)]; relation != "" && len(s.standing[project]) > 0 {
		parent := s.standing[project][rng.IntN(len(s.standing[project]))]
		request[relation] = parent
		flags = []string{"--" + relation, parent}
	}
	s.noteSuite(project, n)
	s.releases[project+"/"+name] = modelRelease{past: s.pasts[project], flags: flags}
	s.pasts[project] += line("release.requested", request)
	s.standing[project] = append(s.standing[project], name)
	return request
}

// withdrawal returns the data of one.
func (s *script) withdrawal(rng *rand.Rand, project string) fields {
	at := rng.IntN(len(s.standing[project]))
	withdrawal := fields{"project": project, "release": s.standing[project][at]}
	s.standing[project] = slices.Delete(s.standing[project], at, at+1)
	s.pasts[project] += line("release.withdrawn", withdrawal)
	return withdrawal
}

// line writes an event for a file.
func line(eventType string, data fields) string {
	data = maps.Clone(data)
	data["project"] = "p"
	return string(clitest.Marshal(clitest.CloudEvent(eventType, data))) + "\n"
}

// noteSuite writes the project's whole suite anew, under a version above all that its past has.
func (s *script) noteSuite(project string, version int) {
	var past strings.Builder
	past.WriteString(s.pasts[project])
	write := func(eventType string, data fields) { past.WriteString(line(eventType, data)) }
	for id, test := range s.tests[project] {
		if test.steps == "" {
			write("test.deleted", fields{"id": id, "version": version})
		} else {
			write("test.upserted", fields{"id": id, "version": version, "steps": test.steps, "requirements": []string{test.requirement}})
		}
	}
	s.pasts[project] = past.String()
}

func (s *script) csv(project string) string {
	lines := []string{"id,title,steps,requirements"}
	for _, id := range slices.SortedFunc(maps.Keys(s.tests[project]), cmp.Compare) {
		if test := s.tests[project][id]; test.steps != "" {
			lines = append(lines, id+",,"+test.steps+","+test.requirement)
		}
	}
	return strings.Join(lines, "\n")
}
