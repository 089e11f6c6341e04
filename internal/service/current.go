package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// Settle returns once all that has been accepted is in the log.
func (s *Service) Settle(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, previewPatience)
	defer cancel()
	return s.awaitTopic(ctx)
}

// Defaults returns a project's configuration, having seen all that was accepted before.
func (s *Service) Defaults(ctx context.Context, project string) (schema.Configuration, error) {
	if err := s.Settle(ctx); err != nil {
		return schema.Configuration{Project: project}, err
	}
	return s.loggedDefaults(ctx, project)
}

// loggedDefaults returns a project's configuration as its log has it.
func (s *Service) loggedDefaults(ctx context.Context, project string) (schema.Configuration, error) {
	entities, err := s.loggedEntities(ctx, project, func() (map[ledger.Key]store.Entity, error) {
		return allEntities(ctx, s.store, project, ledger.Configuration)
	})
	if err != nil {
		return schema.Configuration{Project: project}, err
	}
	return s.defaultsAmong(ctx, project, entities)
}

// defaultsAmong returns the configuration that is among a project's entities. It is empty if there is none.
func (s *Service) defaultsAmong(ctx context.Context, project string, entities map[ledger.Key]store.Entity) (schema.Configuration, error) {
	entity, exists := entities[ledger.Key{Kind: ledger.Configuration}]
	if !exists {
		return schema.Configuration{Project: project}, nil
	}
	return newMemory(s.store, project).configuration(ctx, entity.Seqs())
}

// Suite returns a project's as it is now, which is empty if the project is unknown. It must not be changed.
func (s *Service) Suite(ctx context.Context, project string) (*suite.Suite, error) {
	current, err := s.currentProject(ctx, project)
	if err != nil {
		return nil, err
	}
	return &current.Suite, nil
}

func (s *Service) currentProject(ctx context.Context, project string) (*ledger.Project, error) {
	if err := s.Settle(ctx); err != nil {
		return nil, err
	}
	current := &ledger.Project{}
	err := s.withView(ctx, project, func(m *memory, view *ledger.View, _ int64) error {
		b := basisOf(view)
		if err := s.config.checkSize(b.bytes); err != nil {
			return fmt.Errorf("%w: %w", event.ErrTooLarge, err)
		}
		made, err := m.assembleOnce(ctx, b.inputs)
		if err == nil {
			current = made
		}
		return err
	})
	if errors.Is(err, engine.ErrNoTests) {
		return current, nil
	}
	return current, err
}

// SaveUpload keeps the account of a project's last upload, as JSON.
func (s *Service) SaveUpload(ctx context.Context, project string, account any) error {
	return s.store.SaveUpload(ctx, project, event.JSON(account))
}

// LastUpload reads what SaveUpload kept. It leaves into as it is if there is none.
func (s *Service) LastUpload(ctx context.Context, project string, into any) error {
	account, err := s.store.Upload(ctx, project)
	if errors.Is(err, ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return json.Unmarshal(account, into)
}
