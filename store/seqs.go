package store

import (
	"database/sql/driver"
	"encoding/binary"
	"errors"
)

// Seqs is an ascending list of changes. It is stored as the varints of its differences.
type Seqs []int64

// GormDataType tells gorm that Seqs is one column.
func (Seqs) GormDataType() string { return "bytes" }

// Value implements driver.Valuer.
func (s Seqs) Value() (driver.Value, error) { return s.pack(), nil }

func (s Seqs) pack() []byte {
	packed := make([]byte, 0, len(s))
	var last int64
	for _, seq := range s {
		packed, last = binary.AppendVarint(packed, seq-last), seq
	}
	return packed
}

// Scan implements sql.Scanner.
func (s *Seqs) Scan(value any) error {
	packed, _ := value.([]byte)
	*s = nil
	for last := int64(0); len(packed) > 0; {
		step, n := binary.Varint(packed)
		if n <= 0 {
			return errors.New("a stored list of changes is damaged")
		}
		last += step
		*s, packed = append(*s, last), packed[n:]
	}
	return nil
}
