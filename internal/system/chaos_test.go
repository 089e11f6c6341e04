//go:build real

package system

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

var (
	long  = flag.Bool("chaos.long", false, "run the long form of the fault test")
	seeds = flag.String("chaos.seeds", "1", "its seeds, with spaces between them")
)

// TestChaos feeds three instances a script while it breaks things, and holds what comes out to the script's model.
func TestChaos(t *testing.T) {
	for seed := range strings.FieldsSeq(*seeds) {
		t.Run(seed, func(t *testing.T) {
			n, err := strconv.ParseUint(seed, 10, 64)
			testbed.Must(t, err)
			h := &havoc{Cluster: clitest.NewCluster(t), rng: rand.New(rand.NewPCG(n, 1))}
			if *long {
				h.run(50_000, 50, 4)
			} else {
				h.run(6_000, 12, 1)
			}
		})
	}
}

type havoc struct {
	*clitest.Cluster
	rng       *rand.Rand
	instances [3]*clitest.Instance
}

func (h *havoc) run(events, releases, kills int) {
	h.Create(h.In, 6)
	h.Create(h.Out, 1)
	h.Create(h.Dead, 1)
	for i := range h.instances {
		h.instances[i] = h.Serve()
	}
	for _, i := range h.instances {
		i.Until("/readyz", 200, "")
	}
	s := newScript(h.Cluster, h.rng, events, releases)
	faults := append(slices.Repeat([]func(){h.killInstance, h.killPlugins}, kills), h.freeze, h.restart("kafka"), h.restart("postgres"))
	if strings.Contains(h.Broker, ",") {
		faults = append(faults, h.killLeader(h.In), h.killLeader(h.Out), h.shrinkOutput)
	}
	h.rng.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	for n, fault := range faults {
		// A release is produced only once the broker has all before it, as a real client must.
		var batch []*kgo.Record
		for _, r := range s.records[n*events/len(faults) : (n+1)*events/len(faults)] {
			if strings.Contains(string(r.Value), "release.requested") {
				clitest.Produce(h.T, h.Client, batch...)
				batch = nil
			}
			batch = append(batch, r)
		}
		clitest.Produce(h.T, h.Client, batch...)
		fault() // while they are still working on that
	}
	testbed.Services(h.T, "up", "kafka")
	h.check(s)
}

func (h *havoc) killInstance() {
	i := h.rng.IntN(len(h.instances))
	h.instances[i].Kill()
	h.instances[i] = h.Serve()
}

func (h *havoc) killPlugins() {
	for _, i := range h.instances {
		for line := range strings.Lines(children(i)) {
			pid, _ := strconv.Atoi(strings.Fields(line)[0])
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended
		}
	}
	h.instances[0].Until("/v1/status", 200, `"releases": 0`)
}

// freeze stops an instance for longer than its leases and its session, then wakes it.
func (h *havoc) freeze() {
	i := h.instances[h.rng.IntN(len(h.instances))]
	testbed.Must(h.T, i.Process.Signal(syscall.SIGSTOP))
	time.Sleep(12 * time.Second)
	testbed.Must(h.T, i.Process.Signal(syscall.SIGCONT))
}

func (h *havoc) restart(service string) func() {
	return func() {
		testbed.Services(h.T, "crash", service)
		testbed.Services(h.T, "up", service)
	}
}

// killLeader returns the fault that kills the leader of a topic's partition. It stays down until the next such fault.
func (h *havoc) killLeader(topic string) func() {
	return func() {
		testbed.Services(h.T, "up", "kafka")
		var partitions []kadm.PartitionDetail
		testbed.Eventually(h.T, "every replica is in step", func() bool {
			topics, err := h.Topics(h.In, h.Out)
			inStep := err == nil && topics.Error() == nil
			topics.EachPartition(func(p kadm.PartitionDetail) { inStep = inStep && len(p.ISR) == len(p.Replicas) })
			partitions = topics[topic].Partitions.Sorted()
			return inStep
		})
		leader := partitions[h.rng.IntN(len(partitions))].Leader
		testbed.Services(h.T, "crash", "kafka", strconv.Itoa(int(leader)))
	}
}

// shrinkOutput makes the output topic refuse whole answers from now on.
func (h *havoc) shrinkOutput() { h.Set(h.Out, "max.message.bytes", "1500") }

func (h *havoc) check(s *script) {
	t, out, dead := h.T, h.Watch(h.Out), h.Watch(h.Dead)
	alive := h.instances[0]
	testbed.Eventually(t, "all is read, applied, answered and published", func() bool {
		var status struct {
			Changes, Releases, Outbox int
			Partitions                []struct{ Lag int }
		}
		settled := func() bool {
			code, body := alive.Get("/v1/status")
			return code == 200 && json.Unmarshal([]byte(body), &status) == nil && status.Changes+status.Releases+status.Outbox == 0 &&
				!slices.ContainsFunc(status.Partitions, func(p struct{ Lag int }) bool { return p.Lag > 0 })
		}
		first := settled() // its counts are read before its lag, so look again
		return first && settled()
	})

	for project := range s.tests {
		var want, got struct{ Audit struct{ Input string } }
		testbed.Must(t, json.Unmarshal([]byte(clitest.Winnow(t, "minimize", clitest.Write(t, "model.csv", s.csv(project)), "--format", "json")), &want))
		testbed.Must(t, json.Unmarshal([]byte(alive.Until("/v1/projects/"+project+"/draft", 200, `"stale": false`)), &got))
		if _, counts := alive.Get("/v1/projects/" + project); got != want || !strings.Contains(counts, fmt.Sprintf(`"tests": %d,`, strings.Count(s.csv(project), "\n"))) {
			t.Fatalf("the stored suite of %s differs from the model's: %s", project, counts)
		}
	}

	answers := map[string][]clitest.Published{}
	testbed.Eventually(t, "every release is on the topic", func() bool {
		clear(answers)
		for _, e := range out("suite") {
			answers[e.Data.Project+"/"+e.Data.Release] = append(answers[e.Data.Project+"/"+e.Data.Release], e)
		}
		for _, events := range answers {
			if _, whole := joined(events, events[0].Data.Release); !whole && !slices.ContainsFunc(events, func(e clitest.Published) bool { return e.Data.Parts == 0 }) {
				return false
			}
		}
		return len(answers) >= len(s.releases)
	})
	for release, model := range s.releases {
		want := strings.Fields(clitest.Winnow(t, append([]string{"minimize", clitest.Write(t, "model.jsonl", model.past), "--format", "ids"}, model.flags...)...))
		// An answer may be there both whole and in parts, if its relay died between two limits.
		forms := map[int][]clitest.Published{}
		for _, e := range answers[release] {
			forms[e.Data.Parts] = append(forms[e.Data.Parts], e)
		}
		for _, form := range forms {
			first := form[0]
			if got, _ := joined(form, first.Data.Release); !slices.Equal(got, want) {
				t.Errorf("%s: answer %s (%s) has %d tests of %d, which are not the model's", release, first.ID, first.Data.Code, len(got), first.Data.Total)
			}
			if slices.ContainsFunc(form, func(e clitest.Published) bool { return e.Data.Part == first.Data.Part && e.ID != first.ID }) {
				t.Errorf("%s was published under two ids", release)
			}
		}
	}

	if _, status := alive.Get("/v1/status"); len(answers) != len(s.releases) || !strings.Contains(status, fmt.Sprintf(`"dead_letters": %d,`, s.bad)) {
		t.Fatalf("want %d answers and %d dead letters; there are %d answers, and %s", len(s.releases), s.bad, len(answers), status)
	}
	testbed.Eventually(t, "every bad event is on the dead-letter topic", func() bool {
		ids := map[string]bool{}
		for _, e := range dead("") {
			ids[e.ID] = true
		}
		return len(ids) == s.bad
	})

	h.instances[0].Stop()
	h.instances[1].Kill()
	h.instances[2].Stop()
	testbed.Eventually(t, "no plugin is left", func() bool { return exec.Command("pgrep", "-f", clitest.Binary+" serve-embedder").Run() != nil })
}
