package service

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/winnow/winnow/store"
)

// Status is the state of the whole service.
type Status struct {
	store.Backlog
	// SetAside counts, by cause, the messages of the outbox that the broker refused.
	SetAside []store.Refusal `json:"set_aside"`
	// Partitions is empty with no Kafka.
	Partitions []Partition `json:"partitions"`
	// Rebuilding is true until a rebuild has read all that the topic held when it began.
	Rebuilding bool `json:"rebuilding"`
}

// SetAsideMessages is how many messages are set aside.
func (s Status) SetAsideMessages() (n int) {
	for _, refusal := range s.SetAside {
		n += refusal.Messages
	}
	return n
}

// Partition is how far an input partition has been read.
type Partition struct {
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Next      int64  `json:"next"`
	Lag       int64  `json:"lag"`
}

// ErrUnavailable is wrapped by errors that come from an outage, and may pass.
var ErrUnavailable = errors.New("unavailable")

// Status asks the database and the broker. It fails if either does not answer.
func (s *Service) Status(ctx context.Context) (Status, error) {
	status, offsets, err := s.storedStatus(ctx)
	if err != nil {
		return Status{}, fmt.Errorf("the database is %w: %w", ErrUnavailable, err)
	}
	status.Partitions = []Partition{}
	if s.config.Broker == nil {
		return status, nil
	}
	ends, err := s.config.Broker.Ends(ctx)
	if err != nil {
		return status, fmt.Errorf("the broker is %w: %w", ErrUnavailable, err)
	}
	for _, end := range ends {
		at := offsets[partition{end.Topic, end.Partition}]
		status.Partitions = append(status.Partitions, Partition{end.Topic, end.Partition, at.Next, max(0, end.Next-at.Next)})
		status.Rebuilding = status.Rebuilding || at.Next < at.QuietUntil
	}
	return status, nil
}

func (s *Service) storedStatus(ctx context.Context) (status Status, read offsets, err error) {
	if status.Backlog, err = s.store.Backlog(ctx); err != nil {
		return status, nil, err
	}
	if status.SetAside, err = s.store.Refusals(ctx); err != nil {
		return status, nil, err
	}
	read, err = s.offsets(ctx)
	return status, read, err
}

// Writable fails if the database would refuse a write, as when its disk is full.
func (s *Service) Writable(ctx context.Context) error {
	if err := s.store.Writable(ctx); err != nil {
		return fmt.Errorf("the database is %w for writing, and its disk may be full: %w", ErrUnavailable, err)
	}
	return nil
}

type partition struct {
	topic  string
	number int
}

// offsets says how far each partition has been read.
type offsets map[partition]store.Offset

func (s *Service) offsets(ctx context.Context) (offsets, error) {
	list, err := s.store.Offsets(ctx)
	read := make(offsets, len(list))
	for _, o := range list {
		read[partition{o.Topic, o.Partition}] = o
	}
	return read, err
}

// end is where an input partition ended at some moment.
type end struct {
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Offset    int64  `json:"offset"`
}

// ends returns where the input partitions end now. With no Kafka there are none.
func (s *Service) ends(ctx context.Context) (ends []end, err error) {
	if s.config.Broker == nil {
		return nil, nil
	}
	listed, err := s.config.Broker.Ends(ctx)
	for _, e := range listed {
		ends = append(ends, end{e.Topic, e.Partition, e.Next})
	}
	return ends, err
}

// short describes the partitions that are not yet read to their ends, leaving one out.
func (o offsets) short(ends []end, except partition) string {
	var short []string
	for _, e := range ends {
		p := partition{e.Topic, e.Partition}
		if p != except && o[p].Next < e.Offset {
			short = append(short, fmt.Sprintf("partition %d of %s, read to %d of %d", e.Partition, e.Topic, o[p].Next, e.Offset))
		}
	}
	if len(short) == 0 {
		return ""
	}
	return strings.Join(short, ", ") + " (is a producer's transaction still open?)"
}
