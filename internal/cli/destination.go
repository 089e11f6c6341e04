package cli

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/winnow/winnow/consumer"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

// destination is where a command sends events: the service, or Kafka if only brokers are given.
type destination struct {
	serverFlags
	kafka   kafkaFlags
	flagSet *pflag.FlagSet
}

func (d *destination) flags(f *pflag.FlagSet) {
	d.flagSet = f
	d.serverFlags.flags(f)
	d.kafka.flags(f)
}

// viaKafka prefers what was typed to what the environment or a file says.
func (d *destination) viaKafka() bool {
	return len(d.kafka.config.Brokers) > 0 && (d.url == "" || d.flagSet.Changed("brokers"))
}

// hasServer reports whether there is a service to ask what came of the events.
func (d *destination) hasServer() bool { return !d.viaKafka() || d.url != "" }

// use connects for one project's events, and calls work.
func (d *destination) use(ctx context.Context, project string, work func(client.Destination) error) error {
	if !d.viaKafka() {
		c, err := d.client()
		if err != nil {
			return err
		}
		return work(c)
	}
	kafka, err := d.kafka.connect(nil)
	if err != nil {
		return err
	}
	defer kafka.Close()
	if err := kafka.Prepare(ctx); err != nil {
		return err
	}
	return work(topic{kafka, project})
}

func (d *destination) send(ctx context.Context, project string, events ...schema.Event) error {
	return d.use(ctx, project, func(to client.Destination) error {
		if _, err := event.CheckAll(events, event.MaxBytes); err != nil {
			return err
		}
		return to.Send(ctx, events)
	})
}

// topic is the input topic, as a destination of one project's events.
type topic struct {
	*consumer.Kafka
	project string
}

func (t topic) Send(ctx context.Context, events []schema.Event) error {
	values := make([][]byte, len(events))
	for i, e := range events {
		values[i] = event.JSON(e)
	}
	return t.Kafka.Send(ctx, t.project, values)
}
