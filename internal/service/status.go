package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/winnow/winnow/internal/service/ingest"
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
	ends, err := s.Progress.Ends(ctx)
	if err != nil {
		return status, fmt.Errorf("the broker is %w: %w", ErrUnavailable, err)
	}
	for _, end := range ends {
		at := offsets[ingest.Partition{Topic: end.Topic, Number: end.Partition}]
		status.Partitions = append(status.Partitions, Partition{end.Topic, end.Partition, at.Next, max(0, end.Offset-at.Next)})
		status.Rebuilding = status.Rebuilding || at.Next < at.QuietUntil
	}
	return status, nil
}

func (s *Service) storedStatus(ctx context.Context) (status Status, read ingest.Offsets, err error) {
	if status.Backlog, err = s.store.Backlog(ctx); err != nil {
		return status, nil, err
	}
	if status.SetAside, err = s.store.Refusals(ctx); err != nil {
		return status, nil, err
	}
	read, err = s.Progress.Read(ctx)
	return status, read, err
}

// Writable fails if the database would refuse a write, as when its disk is full.
func (s *Service) Writable(ctx context.Context) error {
	if err := s.store.Writable(ctx); err != nil {
		return fmt.Errorf("the database is %w for writing, and its disk may be full: %w", ErrUnavailable, err)
	}
	return nil
}
