package service

import (
	"bytes"
	"context"
	"errors"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/store"
)

const (
	// foldBatch is how many headers are read at once.
	foldBatch = 5000
	// unsettled is how many of the latest changes stay apart, for a request that another partition brings late.
	unsettled = 10_000
)

// follow makes the memory one of a project as it is now: after a deletion it starts afresh.
func (m *memory) follow(head store.Project) {
	if m.deletion != head.Deletion {
		*m = *newMemory(m.store, m.project)
		m.deletion = head.Deletion
	}
}

// loadLedger starts the ledger from the stored checkpoint, unless it has been started.
func (m *memory) loadLedger(ctx context.Context) error {
	if m.ledger != nil {
		return nil
	}
	packed, err := m.store.Checkpoint(ctx, m.project)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	m.ledger = &ledger.Log{}
	// One that is missing, damaged or of another format only costs the time to fold again.
	if saved, err := unpacker().DecodeAll(packed, nil); err == nil {
		if loaded, err := ledger.Load(bytes.NewReader(saved)); err == nil {
			m.ledger = loaded
		}
	}
	m.checkpointed = m.ledger.SettledSeq()
	return nil
}

// fold moves a ledger forward to a Seq, and returns the changes that lost on arrival.
// It keeps the changes that were logged after a request apart, unless that is nil.
func (m *memory) fold(ctx context.Context, log *ledger.Log, upTo int64, request *ledger.Position) (lost []*ledger.Header, err error) {
	for log.Seq() < upTo {
		next := min(upTo, log.Seq()+foldBatch)
		headers, err := m.store.Headers(ctx, m.project, log.Seq(), next)
		if err != nil {
			return nil, err
		}
		lost = append(lost[max(0, len(lost)-applyRound):], log.Append(headers, next)...)
		log.Settle(unsettled, request)
	}
	return lost, nil
}

// viewAt returns what a request sees of the memory's ledger.
func (m *memory) viewAt(ctx context.Context, request ledger.Position) (*ledger.View, error) {
	view, err := m.ledger.At(request)
	if errors.Is(err, ledger.ErrSettled) {
		return m.viewAnew(ctx, m.ledger.Seq(), request)
	}
	return view, err
}

// viewAnew folds the log from its start to a Seq, and returns what a request sees of it.
func (m *memory) viewAnew(ctx context.Context, upTo int64, request ledger.Position) (*ledger.View, error) {
	log := &ledger.Log{}
	if _, err := m.fold(ctx, log, upTo, &request); err != nil {
		return nil, err
	}
	return log.At(request)
}

// saveCheckpoint stores the ledger once loading that would be quicker than folding what it adds.
func (j *job) saveCheckpoint(ctx context.Context) error {
	m := j.memory
	if m.ledger.SettledSeq()-m.checkpointed < int64(max(m.ledger.Weight(), unsettled)) {
		return nil
	}
	var saved bytes.Buffer
	if err := m.ledger.Save(&saved); err != nil {
		return err
	}
	if err := j.lease.SaveCheckpoint(ctx, packer().EncodeAll(saved.Bytes(), nil)); err != nil {
		return err
	}
	m.checkpointed = m.ledger.SettledSeq()
	return nil
}
