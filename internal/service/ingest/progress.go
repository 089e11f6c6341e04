package ingest

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/service/failure"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/store"
)

// Progress says how far the input partitions have been read into the log.
type Progress struct {
	Store *store.Store
	// Broker is nil when there is no Kafka.
	Broker Broker
}

// Partition names an input partition.
type Partition struct {
	Topic  string
	Number int
}

// Offsets says how far each partition has been read.
type Offsets map[Partition]store.Offset

// Read returns how far each partition has been read.
func (p Progress) Read(ctx context.Context) (Offsets, error) {
	list, err := p.Store.Offsets(ctx)
	read := make(Offsets, len(list))
	for _, o := range list {
		read[Partition{o.Topic, o.Partition}] = o
	}
	return read, err
}

// Ends returns where the input partitions end now. With no Kafka there are none.
func (p Progress) Ends(ctx context.Context) (ends []state.End, err error) {
	if p.Broker == nil {
		return nil, nil
	}
	listed, err := p.Broker.Ends(ctx)
	for _, e := range listed {
		ends = append(ends, state.End{Topic: e.Topic, Partition: e.Partition, Offset: e.Next})
	}
	return ends, err
}

// Short describes the partitions that are not yet read to their ends, leaving some out. It is empty if there are none.
func (o Offsets) Short(ends []state.End, except ...Partition) string {
	var short []string
	for _, e := range ends {
		p := Partition{e.Topic, e.Partition}
		if !slices.Contains(except, p) && o[p].Next < e.Offset {
			short = append(short, fmt.Sprintf("partition %d of %s, read to %d of %d", e.Partition, e.Topic, o[p].Next, e.Offset))
		}
	}
	if len(short) == 0 {
		return ""
	}
	return strings.Join(short, ", ") + " (is a producer's transaction still open?)"
}

// Settle returns once all that has been accepted is in the log.
func (p Progress) Settle(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, state.Patience)
	defer cancel()
	ends, err := p.Ends(ctx)
	if err != nil || len(ends) == 0 {
		return err
	}
	for {
		read, err := p.Read(ctx)
		if err != nil {
			return err
		}
		short := read.Short(ends)
		if short == "" {
			return nil
		}
		if !wait.For(ctx, wait.Poll/10) {
			return fmt.Errorf("%w: it waited for %s", failure.ErrBusy, short)
		}
	}
}
