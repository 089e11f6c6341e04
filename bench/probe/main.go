// Command probe does for bench.py what the command line does not show by itself.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/wordfile"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

var ctx = context.Background()

func main() {
	map[string]func([]string){
		"tokens": tokens, "wmd": wmd, "dense": dense, "warm": warm, "insert": insert, "roundtrip": roundTrip, "size": size,
		"minilm": miniLM,
	}[os.Args[1]](os.Args[2:])
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func lines(path string) []string {
	return strings.Split(strings.TrimSuffix(string(must(os.ReadFile(path))), "\n"), "\n")
}

func tokens(args []string) {
	for _, t := range must(formats.Read(args, nil, document.Options{})).Tests {
		fmt.Println(text.Spaced(t.Text()))
	}
}

func vocabulary(tests []string) []string {
	return slices.Compact(slices.Sorted(strings.FieldsSeq(strings.Join(tests, " "))))
}

// allPairs prints the seconds that all of a space's distances take, over a count.
func allPairs(count int, build func() *similarity.Space) {
	start := time.Now()
	space := build()
	check(space.Rows(similarity.Sequence(space.Len()), func(int, []float32) error { return nil }))
	fmt.Println(time.Since(start).Seconds() / float64(count))
}

// wmd VECTORS TOKENS times one exact distance, on one core.
func wmd(args []string) {
	runtime.GOMAXPROCS(1)
	texts := lines(args[1])
	words, tests := vocabulary(texts), make([][]uint32, len(texts))
	for i, line := range texts {
		for word := range strings.FieldsSeq(line) {
			at, _ := slices.BinarySearch(words, word)
			tests[i] = append(tests[i], uint32(at))
		}
	}
	vectors := must(must(wordfile.Read(must(os.Open(args[0])))).Embed(ctx, words))
	allPairs(len(tests)*(len(tests)-1), func() *similarity.Space { return similarity.OfWords(tests, vectors, settings.WMD) })
}

func dense([]string) {
	vectors := make([]plugins.Vector, 20_000)
	for i := range vectors {
		for range 768 {
			vectors[i].Values = append(vectors[i].Values, float32(rand.NormFloat64()))
		}
	}
	allPairs(1, func() *similarity.Space { return similarity.OfTests(vectors, settings.Cosine) })
}

// warm EMBEDDER TOKENS OUT trains on a suite in which every fifth test has
// another's text, then edits those to their own, one at a time, and writes the vectors.
func warm(args []string) {
	plugs := host.New(host.Config{Builtin: map[string][]string{args[0]: {"bin/winnow", "serve-embedder", args[0]}}})
	defer plugs.Close()
	options := must(plugs.Options(must(plugs.Describe(ctx, args[0])), nil))
	model := must(plugs.Open(ctx, args[0], plugins.Config{Options: options, Seed: 1}))
	defer model.Close()
	tests := lines(args[1])
	before := slices.Clone(tests)
	for i := 0; i < len(tests); i += 5 {
		before[i] = tests[(i+len(tests)/2)%len(tests)]
	}
	check(model.Learn(ctx, before, nil))
	for i := 0; i < len(tests); i += 5 {
		check(model.Learn(ctx, tests[i:i+1], before[i:i+1]))
	}
	words, out := vocabulary(tests), must(os.Create(args[2]))
	check(wordfile.Write(out, words, must(model.Embed(ctx, words, nil))))
	check(out.Close())
}

// minilm TEXTS times the embedding of a list in JSON, through the plugin.
func miniLM(args []string) {
	plugs := host.New(host.Config{
		Builtin: map[string][]string{"minilm": {"bin/winnow", "serve-embedder", "minilm"}},
		Env:     []string{pretrained.RootVariable},
	})
	defer plugs.Close()
	var texts []string
	check(json.Unmarshal(must(os.ReadFile(args[0])), &texts))
	model := must(plugs.Open(ctx, "minilm", plugins.Config{}))
	defer model.Close()
	start := time.Now()
	must(model.Embed(ctx, texts, nil))
	fmt.Println(time.Since(start).Seconds())
}
