package store

import (
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

func generations(t *testing.T, s *Store) (all []int64) {
	t.Helper()
	models, err := s.Models(t.Context(), "p")
	must(t, err)
	for _, m := range models {
		all = append(all, m.Generation)
	}
	return all
}

func TestAModelLastsAsLongAsSomethingUsesIt(t *testing.T) {
	ctx := t.Context()
	s := open(t, testbed.Database(t))
	digest := ask(t, s, "1", "a")
	lease := claim(t, s)
	for range 4 {
		_, err := lease.SaveModel(ctx, Model{ModelKey: []byte("key"), State: []byte("state")})
		must(t, err)
	}
	expect := func(when string, want ...int64) {
		t.Helper()
		if got := generations(t, s); !slices.Equal(got, want) {
			t.Errorf("%s there are %v; want %v", when, got, want)
		}
	}
	answer(t, lease, digest, Outcome{Generation: 1})
	must(t, lease.SaveUpkeep(ctx, Upkeep{Embedder: "glove", ModelKey: []byte("key"), Generation: 3}))
	expect("with a release and upkeep", 3, 1)
	if kept, err := s.Upkeep(ctx, "p"); err != nil || kept["glove"].Generation != 3 {
		t.Errorf("the upkeep is %+v, %v", kept, err)
	}
	must(t, lease.SaveSnapshot(ctx, Snapshot{Generation: 1, ModelKey: []byte("key"), Data: []byte("vectors")}))
	expect("once the release has a snapshot", 3)
	if base, err := s.LatestBase(ctx, "p", []byte("key")); err != nil || string(base.Data) != "vectors" {
		t.Errorf("the snapshot is %+v, %v", base, err)
	}
	must(t, lease.DeleteReleases(ctx, [][]byte{digest}))
	if has, err := s.HasSnapshot(ctx, "p", 1); has || err != nil {
		t.Errorf("the snapshot outlasted its release: %v", err)
	}
	must(t, lease.EndUpkeep(ctx, "glove"))
	expect("with neither")
}

func TestAnExactModelTakesThePlaceOfTheLast(t *testing.T) {
	s := open(t, testbed.Database(t))
	logAt(t, s, 0, 1, edit("A", "a"))
	lease := claim(t, s)
	for _, key := range []string{"x", "y", "x"} {
		_, err := lease.SaveExactModel(t.Context(), Model{ModelKey: []byte(key), State: []byte("state")})
		must(t, err)
	}
	if m, err := s.Model(t.Context(), "p", 3); err != nil || len(m.State) > 0 || !slices.Equal(generations(t, s), []int64{3, 2}) {
		t.Errorf("got %+v, %v, among %v", m, err, generations(t, s))
	}
}

func TestVectorsAreKeptByModelAndInput(t *testing.T) {
	ctx := t.Context()
	s := open(t, testbed.Database(t))
	logAt(t, s, 0, 1, edit("A", "a"))
	lease := claim(t, s)
	key, a, b := []byte("key"), []byte("a"), []byte("b")
	must(t, lease.SaveVectors(ctx, []byte("other"), []Vector{{Input: a, Data: []byte("0")}}, nil))
	must(t, lease.SaveVectors(ctx, key, []Vector{{Input: a, Data: []byte("1")}}, nil))
	must(t, lease.SaveVectors(ctx, key, []Vector{{Input: b, Data: []byte("2")}}, [][]byte{a}))
	var found string
	must(t, s.VectorsOf(ctx, "p", key, [][]byte{a, b}, func(v Vector) { found += string(v.Data) }))
	if others, err := s.Vectors(ctx, "p", []byte("other")); found != "2" || err != nil || len(others) != 1 {
		t.Errorf("found %q, and %d of the other model: %v", found, len(others), err)
	}
}
