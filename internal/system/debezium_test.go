//go:build real

package system

import (
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// startDebezium runs the connector that Winnow ships, with this test's addresses.
func startDebezium(t *testing.T, c *clitest.Cluster, database string) {
	address, err := url.Parse(database)
	testbed.Must(t, err)
	shipped, err := os.ReadFile(filepath.Join(testbed.Root(), "deploy", "mappings", "debezium-kiwi.properties"))
	testbed.Must(t, err)
	connector := strings.Join([]string{
		string(shipped),
		"database.hostname=" + address.Hostname(),
		"database.port=" + address.Port(),
		"database.dbname=" + address.Path[1:],
		"database.user=" + address.User.Username(),
		"topic.prefix=" + c.Name,
		"slot.name=" + c.Name,
	}, "\n")
	worker := strings.Join([]string{
		"bootstrap.servers=" + c.Broker,
		"listeners=http://127.0.0.1:0",
		"plugin.discovery=service_load",
		"offset.storage.file.filename=" + filepath.Join(t.TempDir(), "offsets"),
		"key.converter=org.apache.kafka.connect.json.JsonConverter",
		"value.converter=org.apache.kafka.connect.json.JsonConverter",
	}, "\n")
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	testbed.Must(t, err)
	script := filepath.Join(testbed.Root(), "deploy", "services", "debezium.sh")
	connect := exec.Command(script, clitest.Write(t, "worker.properties", worker), clitest.Write(t, "kiwi.properties", connector))
	connect.Stdout = log
	connect.Stderr = log
	testbed.Must(t, connect.Start())
	t.Cleanup(func() {
		_ = connect.Process.Kill() // it may have ended
		_ = connect.Wait()
		testbed.Must(t, log.Close())
		if said, _ := os.ReadFile(log.Name()); t.Failed() {
			t.Logf("the end of Debezium's log:\n%s", said[max(0, len(said)-5000):])
		}
	})
}

func TestAnEditInKiwiReachesTheDraftThroughDebezium(t *testing.T) {
	c := clitest.NewCluster(t)
	database := testbed.Database(t)
	k := startKiwi(t, database)
	db, err := sql.Open("pgx", database)
	testbed.Must(t, err)
	defer db.Close()
	_, err = db.Exec("ALTER TABLE testcases_testcase REPLICA IDENTITY FULL")
	testbed.Must(t, err)

	product := k.id("Product.create", fields{"name": "Brakes", "classification": k.id("Classification.create", fields{"name": "ECU"})})
	category := k.id("Category.filter", fields{"product": product})
	for i := range 10 {
		k.call("TestCase.create", fields{
			"summary": fmt.Sprint("Driver's fault ", i), "text": fmt.Sprint("Set U_BAT = ", i), "requirement": fmt.Sprint("R-", i%3),
			"product": product, "category": category, "priority": 1, "case_status": 2, "testing_duration": "00:01:30",
		})
	}
	s := c.Serve("--mapping", filepath.Join(testbed.Root(), "deploy", "mappings", "debezium-kiwi.yaml"), "--project", "p", "--draft-quiet", "100ms",
		"--topic", c.Name+".public.testcases_testcase", "--topic", c.Name+".public.testruns_testexecution")
	s.Until("/readyz", 200, "")
	startDebezium(t, c, database)
	clitest.Contains(t, s.Until("/v1/projects/p/draft", 200, `"total": 10,`), `"total": 900`, `"covered": 3`)

	t.Run("an edit", func(*testing.T) {
		k.call("TestCase.update", 7, fields{"text": "Drown the unit in brine"})
		s.Until("/v1/projects/p/draft?format=csv", 200, "TC-7,Driver's fault 6,Drown the unit in brine,R-0,90")
		s.Until("/v1/projects/p/draft", 200, `"stale": false`)
	})
	t.Run("a deletion, and a case that is no longer confirmed", func(*testing.T) {
		k.call("TestCase.remove", fields{"pk": 8})
		k.call("TestCase.update", 9, fields{"case_status": 1})
		s.Until("/v1/projects/p/draft", 200, `"total": 8,`)
	})
	t.Run("a failure", func(*testing.T) {
		version := k.id("Version.create", fields{"product": product, "value": "1"})
		plan := k.id("TestPlan.create", fields{"name": "All", "product": product, "product_version": version, "type": 1, "is_active": true})
		build := k.id("Build.filter", fields{"version": version})
		run := k.id("TestRun.create", fields{"plan": plan, "build": build, "manager": k.id("User.filter", fields{}), "summary": "Run"})
		k.call("TestExecution.update", k.id("TestRun.add_case", run, 2), fields{"status": 5})
		s.Until("/v1/projects/p/draft?format=csv", 200, "failed")
	})
	clitest.Contains(t, s.Until("/v1/dead-letters", 200, ""), "[]")
	t.Run("a truncate is a dead letter", func(t *testing.T) {
		_, err := db.Exec("TRUNCATE testcases_testcase CASCADE")
		testbed.Must(t, err)
		s.Until("/v1/dead-letters", 200, "was truncated")
	})
}
