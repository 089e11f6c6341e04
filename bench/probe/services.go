package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// insert DATABASE SUITE times bare inserts of the log's rows, a thousand to a statement, into a table like the log.
func insert(args []string) {
	check(must(store.Open(ctx, args[0])).Close())
	db := must(pgx.Connect(ctx, args[0]))
	must(db.Exec(ctx, "CREATE TABLE bare (LIKE changes INCLUDING ALL)"))
	var rows [][]any
	for i, e := range event.Import("bench", "big", event.NewID(), event.Update{Suite: must(formats.Read(args[1:], nil, document.Options{})).Suite}) {
		digest, now := sha256.Sum256([]byte(e.ID)), time.Now().UnixMilli()
		rows = append(rows, []any{"big", i, digest[:16], e.Type, fmt.Sprint("T", i),
			0, now, "winnow.events", 0, i, now, e.ID[:26], 0, false, false, now, []byte(e.Data)})
	}
	statement := func(n int) string {
		tuples := make([]string, n)
		for r := range tuples {
			for c := range rows[0] {
				tuples[r] += fmt.Sprint(",$", r*len(rows[0])+c+1)
			}
			tuples[r] = "(" + tuples[r][1:] + ")"
		}
		return "INSERT INTO bare VALUES " + strings.Join(tuples, ",")
	}
	statements := map[int]string{1000: statement(1000), len(rows) % 1000: statement(len(rows) % 1000)}
	start := time.Now()
	for chunk := range slices.Chunk(rows, 1000) {
		must(db.Exec(ctx, statements[len(chunk)], slices.Concat(chunk...)...))
	}
	fmt.Println(time.Since(start).Seconds())
	must(db.Exec(ctx, "DROP TABLE bare"))
}

// roundtrip BROKERS requests a release over Kafka, and prints how many parts and tests come back.
func roundTrip(args []string) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	client := must(kgo.NewClient(kgo.SeedBrokers(args[0]), kgo.ConsumeTopics("winnow.recommendations")))
	defer client.Close()
	request := schema.Release{Project: "big", Release: "over-kafka", Settings: schema.Settings{Budget: "80%"}}
	value := event.JSON(event.New("bench", event.NewID(), schema.ReleaseRequested, request))
	check(client.ProduceSync(ctx, &kgo.Record{Topic: "winnow.events", Key: []byte("big"), Value: value}).FirstErr())
	for tests := 0; ; check(ctx.Err()) {
		for _, r := range client.PollFetches(ctx).Records() {
			var e struct{ Data schema.Recommendation }
			if json.Unmarshal(r.Value, &e) != nil || e.Data.Release != request.Release {
				continue
			}
			if tests += len(e.Data.Selected); e.Data.Part == e.Data.Parts {
				fmt.Println(max(1, e.Data.Parts), tests)
				return
			}
		}
	}
}

func size(args []string) {
	var pretty string
	check(must(pgx.Connect(ctx, args[0])).QueryRow(ctx, "SELECT pg_size_pretty(pg_database_size(current_database()))").Scan(&pretty))
	fmt.Println(pretty)
}
