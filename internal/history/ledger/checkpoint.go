package ledger

import (
	"encoding/gob"
	"fmt"
	"io"
)

// checkpointFormat must rise with any change to state, or to the rules that fill it.
// A checkpoint only saves time, so one of another format is simply not used.
const checkpointFormat = 4

type checkpoint struct {
	Format int
	Seq    int64
	State  *state
	Names  map[string]*naming
	Learnt int64
}

// Save writes the settled part of the log, up to SettledSeq.
func (l *Log) Save(w io.Writer) error {
	return gob.NewEncoder(w).Encode(checkpoint{checkpointFormat, l.settledSeq, &l.settled, l.names, l.learnt})
}

// Load reads what Save wrote.
func Load(r io.Reader) (*Log, error) {
	c := checkpoint{State: &state{}}
	if err := gob.NewDecoder(r).Decode(&c); err != nil {
		return nil, fmt.Errorf("reading a checkpoint: %w", err)
	}
	if c.Format != checkpointFormat {
		return nil, fmt.Errorf("the checkpoint has format %d, not %d", c.Format, checkpointFormat)
	}
	return &Log{seq: c.Seq, settled: *c.State, settledSeq: c.Seq, names: c.Names, learnt: c.Learnt}, nil
}
