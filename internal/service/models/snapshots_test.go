package models_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestReleasesStoreTheirWordVectorsOnce(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	var ids []string
	for i := range 100 {
		ids = append(ids, fmt.Sprintf("T%02d", i))
	}
	r.Upsert(nil, ids...)
	r.Start()
	const releases = 6
	sizes := map[int64]int{}
	for i := range releases {
		if i > 1 {
			r.Upsert(fields{"steps": fmt.Sprint("edit", i)}, ids[i])
		}
		r.Release(fmt.Sprint(i), fields{"embedder": "glove"})
		generation := r.Await(fmt.Sprint(i)).Recommendation.Method.Generation
		snapshot, err := r.Config.Store.Snapshot(t.Context(), r.Project, generation)
		testbed.Must(t, err)
		sizes[generation] = len(snapshot.Data)
	}
	r.Await("")

	t.Run("later ones keep only what differs", func(t *testing.T) {
		first := r.Await("0").Recommendation.Method.Generation
		if len(sizes) != releases-1 {
			t.Errorf("two releases with no edit between them do not share a generation: %v", sizes)
		}
		for generation, size := range sizes {
			if generation != first && size > sizes[first]/4 {
				t.Errorf("generation %d takes %d bytes, and the first %d", generation, size, sizes[first])
			}
		}
	})
	t.Run("only the latest whole model stays", func(t *testing.T) {
		models, err := r.Config.Store.Models(t.Context(), r.Project)
		testbed.Must(t, err)
		whole := 0
		for _, m := range models {
			model, err := r.Config.Store.Model(t.Context(), r.Project, m.Generation)
			testbed.Must(t, err)
			whole += min(1, len(model.State))
		}
		if whole != 1 {
			t.Errorf("%d are stored", whole)
		}
	})
	t.Run("each verifies after a restart", func(*testing.T) {
		r.Start()
		for i := range releases {
			r.Expect(fmt.Sprint(i), strings.Join(ids, " "))
		}
	})
}
