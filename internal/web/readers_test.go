package web

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/winnow/winnow/internal/service"
)

func TestOneProjectsFilesHoldUpNoOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		all := newReaders()
		of := func(project string) *http.Request {
			r := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", nil)
			r.SetPathValue("project", project)
			return r
		}
		var reading atomic.Int32
		done := make(chan struct{})
		for range 2 * mostReaders {
			go all.run(of("busy"), func() error { //nolint:errcheck // only its place matters
				reading.Add(1)
				<-done
				return nil
			})
		}
		synctest.Wait()
		if err := all.run(of("other"), func() error { return nil }); err != nil || reading.Load() != 1 {
			t.Errorf("while %d files of one project are read, another gets %v", reading.Load(), err)
		}
		close(done)
		synctest.Wait()
		if len(all.lines) > 0 {
			t.Errorf("%d lines are left", len(all.lines))
		}
	})
}

func TestPastedChangesAreThoseOfTheNamedVersion(t *testing.T) {
	t.Parallel()
	s := newSite(t, service.Config{}).run()
	s.post(upsert("p", "T"))
	form := `{"budget": "1", "release": "1.0", "changes": "## 2.0\n- Paint the door\n## 1.0\n- Oil the hinge\n"}`
	if r := s.want(200, "POST /projects/p/preview?tab=changes", form, "Content-Type", "application/json"); !r.has("Oil the hinge") || r.has("Paint the door") {
		t.Errorf("got %s", r.Body)
	}
}
