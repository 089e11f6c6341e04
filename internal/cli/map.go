package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/connect/mapping"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

type mapper struct {
	*Console
	project, topic string
	set            mapping.Set
	// records counts all, and refused those that would be dead letters.
	records, refused int
}

func mapCommand(con *Console) *cobra.Command {
	m := mapper{Console: con}
	cmd := &cobra.Command{
		Use:   "map FILE SAMPLE...",
		Short: "Show the events that a mapping makes of sample records",
		Long: "Print the events as JSON Lines. A sample is a file, or - for standard input, with records' values as JSON,\n" +
			"or whole records as `kcat -J` prints them.",
		Example: `  winnow map deploy/mappings/jira.yaml examples/jira-webhooks.jsonl --project brakes
  kcat -C -b localhost:9092 -t jira.webhooks -c 20 -J | winnow map jira.yaml -`,
		Args: cobra.MinimumNArgs(2),
		RunE: func(_ *cobra.Command, args []string) error { return m.run(args[0], args[1:]) },
	}
	cmd.Flags().StringVar(&m.project, "project", "", "the `NAME` of the project, in place of the mapping's own")
	cmd.Flags().StringVar(&m.topic, "topic", "", "the `TOPIC` of the samples that name none")
	return cmd
}

func loadMappings(paths []string, project string) (set mapping.Set, err error) {
	for _, path := range paths {
		m, err := mapping.Load(path, project)
		if err != nil {
			return nil, err
		}
		set = append(set, m)
	}
	return set, nil
}

func (m *mapper) run(path string, samples []string) (err error) {
	if m.set, err = loadMappings([]string{path}, m.project); err != nil {
		return err
	}
	for _, sample := range samples {
		records, err := m.read(sample)
		if err != nil {
			return fmt.Errorf("%s: %w", sample, err)
		}
		for i := range records {
			m.show(fmt.Sprintf("%s: record %d", sample, i+1), &records[i])
		}
	}
	if m.refused > 0 {
		return fmt.Errorf("%d of %s would be dead letters", m.refused, suite.Count(m.records, "record"))
	}
	return nil
}

func (m *mapper) read(sample string) (_ []event.Record, err error) {
	var content []byte
	if sample == "-" {
		content, err = io.ReadAll(m.Stdin)
	} else {
		content, err = os.ReadFile(sample) //nolint:gosec // the user names the file
	}
	if err != nil {
		return nil, cmp.Or(errors.Unwrap(err), err)
	}
	return mapping.ReadSamples(content, m.topic)
}

func (m *mapper) show(place string, record *event.Record) {
	m.records++
	own, err := record.Decode()
	events := []event.Checked{own}
	if !own.IsOwn() {
		events, err = m.set.Map(record)
	}
	if err != nil {
		m.refused++
		m.say("%s: %v", place, err)
		return
	}
	if len(events) == 0 {
		m.say("%s: gives no events", place)
	}
	for _, e := range events {
		m.printf("%s\n", event.JSON(e.Event))
	}
}
