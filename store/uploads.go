package store

import (
	"context"

	"gorm.io/gorm"
)

type upload struct {
	Project string
	Account []byte
}

// Upload returns what SaveUpload last stored, or ErrNotFound.
func (s *Store) Upload(ctx context.Context, project string) ([]byte, error) {
	u, err := take[upload](s.read(ctx).Where("project = ?", project))
	return u.Account, err
}

// SaveUpload replaces the account of a project's last upload.
func (s *Store) SaveUpload(ctx context.Context, project string, account []byte) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		return upsert(tx, []string{"project"}, "account").Create(&upload{project, account}).Error
	})
}
