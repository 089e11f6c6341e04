package store

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Voucher stands for an event in which the service has set a token's name, while that event is on its way through Kafka.
type Voucher struct {
	Digest  []byte
	Project string
}

// Vouch stores vouchers. Call it before their events are produced.
func (s *Store) Vouch(ctx context.Context, vouchers []Voucher) error {
	if len(vouchers) == 0 {
		return nil
	}
	return s.write(ctx, func(tx *gorm.DB) error {
		return create(tx.Clauses(clause.OnConflict{DoNothing: true}), vouchers)
	})
}

// redeemVoucher makes a change Vouched if its voucher is stored, and removes that voucher.
func redeemVoucher(tx *gorm.DB, c *Event) error {
	if c.Voucher == nil {
		return nil
	}
	result := tx.Exec("DELETE FROM vouchers WHERE digest = ?", c.Voucher)
	c.Vouched = result.RowsAffected > 0
	return result.Error
}
