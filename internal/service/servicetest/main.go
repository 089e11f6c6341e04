package servicetest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/winnow/winnow/embedders/glove"
	"github.com/winnow/winnow/embedders/minilm"
	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/embedders/word2vec"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins"
)

// counting writes a line to a file for each text that it is sent. It crashes on
// "crash", and never answers for "hang".
type counting string

func (path counting) Embed(ctx context.Context, inputs []string) (vectors []plugins.Vector, err error) {
	file, err := os.OpenFile(string(path), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	for _, input := range inputs {
		fmt.Fprintf(file, "%q\n", input)
		if strings.Contains(input, "crash") {
			os.Exit(1)
		}
		if strings.Contains(input, "hang") {
			<-ctx.Done()
		}
		vectors = append(vectors, plugins.Vector{Values: []float32{float32(len(input)), float32(input[0])}})
	}
	return vectors, errors.Join(err, file.Close())
}

// Main is the TestMain of a package that uses a Rig. It serves the embedders, and fails on a goroutine that is left.
func Main(m *testing.M) {
	// One stands in for MiniLM, and the other for a sibling that has not been pulled.
	meaning := plugintest.Thesaurus("minilm", "car", "vehicle")
	missing := minilm.Embedder(pretrained.Named("minilm-multilingual"))
	missing.Options[0].Default = "no-such-folder"
	plugintest.Serve(tfidf.Embedder(), word2vec.Embedder(), glove.Embedder(), meaning, missing, plugintest.Slow("slow", time.Second), plugins.Embedder{
		Name: "counting", Version: "1", Options: []plugins.Option{{Name: "log"}},
		Open: func(_ context.Context, c plugins.Config) (plugins.Model, error) {
			return counting(c.Options["log"]), nil
		},
	})
	goleak.VerifyTestMain(m)
}
