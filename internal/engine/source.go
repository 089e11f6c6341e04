package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

// Job asks a Source for vectors.
type Job struct {
	Plan *Plan
	// Texts are what the model must have learnt: the inputs of tests in order of id, and then any others.
	Texts []string
	// Inputs are the texts or words to embed.
	Inputs []string
	// OfGists is true if those are only some gists of tests and changes, for a matcher.
	OfGists bool
}

// NewJob returns one that embeds some texts, or their words, with no suite to be minimized.
func NewJob(plan *Plan, raw []string) Job {
	job := Job{Plan: plan, Texts: make([]string, len(raw))}
	parallel.For(len(raw), func(i int) { job.Texts[i] = plan.Input(raw[i]) })
	if plan.Embedder.Level == plugins.Words {
		job.Inputs = job.Words()
	} else {
		job.Inputs = slices.Compact(slices.Sorted(slices.Values(job.Texts)))
		job.Inputs = slices.DeleteFunc(job.Inputs, text.Blank)
	}
	return job
}

// TextsByID returns the texts of some tests, in the order in which a model learns them.
func TextsByID(tests []suite.Test) []string {
	byID := make([]*suite.Test, len(tests))
	for i := range byID {
		byID[i] = &tests[i]
	}
	slices.SortFunc(byID, func(a, b *suite.Test) int { return cmp.Compare(a.ID, b.ID) })
	texts := make([]string, len(tests))
	for i, t := range byID {
		texts[i] = t.Text()
	}
	return texts
}

// CheckWords refuses an answer that has a vector for none of the job's words.
func (j *Job) CheckWords(answer Embedding) error {
	if len(j.Inputs) > 0 && !slices.ContainsFunc(answer.Vectors, func(v plugins.Vector) bool { return len(v.Values) > 0 }) {
		return Refuse("embedder: %s has a vector for none of the suite's %d words", j.Plan.Method.Embedder, len(j.Inputs))
	}
	return nil
}

// Words returns the distinct words of the job's texts, as they come.
func (j *Job) Words() []string {
	const stretch = 1000
	found := make([][]string, (len(j.Texts)+stretch-1)/stretch)
	parallel.For(len(found), func(i int) {
		var words distinct
		for _, input := range j.Texts[i*stretch : min(len(j.Texts), (i+1)*stretch)] {
			for word := range text.All(input) {
				words.add(word)
			}
		}
		found[i] = words.list
	})
	var all distinct
	for _, word := range slices.Concat(found...) {
		all.add(word)
	}
	return all.list
}

// distinct lists the first of each text that it is given.
type distinct struct {
	seen map[string]bool
	list []string
}

func (d *distinct) add(s string) {
	if d.seen[s] {
		return
	}
	if d.seen == nil {
		d.seen = map[string]bool{}
	}
	d.seen[s] = true
	d.list = append(d.list, s)
}

// Embedding is a Source's answer.
type Embedding struct {
	Vectors    []plugins.Vector
	Weights    string
	Generation int64
}

// Source gets the vectors of a job from a plugin.
type Source func(context.Context, Job) (Embedding, error)

// Embed implements Models.
func (s Source) Embed(ctx context.Context, plan *Plan, tests []suite.Test) (*Embedded, error) {
	return new(Embedded).Next(ctx, plan, tests, s)
}

// Vectors implements Models.
func (s Source) Vectors(ctx context.Context, job Job) (Embedding, error) { return s(ctx, job) }

// Progress is told of each stage. total is 0 where it is not known.
type Progress func(stage string, done, total int)

// Fresh returns the Source that makes a new model each time. progress may be nil.
func Fresh(plugs *host.Host, progress Progress) Source {
	if progress == nil {
		progress = func(string, int, int) {}
	}
	return func(ctx context.Context, job Job) (Embedding, error) {
		progress("learning", 0, 0)
		model, err := plugs.Open(ctx, job.Plan.Embedder.Name, job.Plan.Config(nil))
		if err != nil {
			return Embedding{}, err
		}
		defer model.Close()
		if job.Plan.Embedder.Learning != plugins.Stateless {
			if err := model.Learn(ctx, job.Texts, nil); err != nil {
				return Embedding{}, err
			}
		}
		done := 0
		vectors, err := model.Embed(ctx, job.Inputs, func(batch []plugins.Vector) error {
			done += len(batch)
			progress("embedding", done, len(job.Inputs))
			return nil
		})
		return Embedding{Vectors: vectors, Weights: model.Weights()}, err
	}
}

// Following is the Models for one suite after another, each much like the last. It takes over what the edits leave alone,
// so an Embedded that it has returned is of no use once it is asked for the next.
type Following struct {
	Source
	last *Embedded
}

// Embed implements Models. It is not safe for concurrent use.
func (f *Following) Embed(ctx context.Context, plan *Plan, tests []suite.Test) (_ *Embedded, err error) {
	f.last, err = cmp.Or(f.last, new(Embedded)).Next(ctx, plan, tests, f.Source)
	return f.last, err
}
