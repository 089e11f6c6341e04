// Package openai is the embedder for any endpoint that speaks OpenAI's embeddings API.
package openai

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/winnow/winnow/embedders/internal/pieces"
	"github.com/winnow/winnow/internal/support/httpclient"
	"github.com/winnow/winnow/plugins"
)

// Embedder returns the plugin. The URL has no default, so that no event can send
// a suite's text anywhere that the operator has not chosen.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "openai", Version: "1", Summary: "Any OpenAI-compatible embeddings endpoint; its key is OPENAI_API_KEY",
		Options: []plugins.Option{
			{Name: "url", Help: "the API's base, such as https://api.openai.com/v1"},
			{Name: "model", Default: "text-embedding-3-small", Help: "the model's name"},
			{Name: "dimensions", Default: "0", Help: "length of a vector, or 0 for the model's own", PerRequest: true},
			{Name: "max_input", Default: "8000", Help: "most bytes in one input; longer text goes in pieces"},
			{Name: "max_inputs", Default: "2048", Help: "most inputs in one request"},
			{Name: "max_request", Default: "280000", Help: "most bytes of input in one request"},
		},
		Open: open,
	}
}

type model struct {
	client                                      *http.Client
	url, name                                   string
	dimensions, maxInput, maxInputs, maxRequest int
	isAzure                                     bool
}

func open(_ context.Context, config plugins.Config) (plugins.Model, error) {
	address, err := endpoint(config.Options["url"])
	if err != nil {
		return nil, fmt.Errorf("--option openai.url %w", err)
	}
	m := &model{
		client:  httpclient.Client(true, http.StatusRequestTimeout, http.StatusConflict),
		url:     address.String(),
		name:    config.Options["model"],
		isAzure: address.RawQuery != "",
	}
	var problems [4]error
	m.dimensions, problems[0] = config.Int("dimensions", 0, 16384)
	m.maxInput, problems[1] = config.Int("max_input", 16, 1<<20)
	m.maxInputs, problems[2] = config.Int("max_inputs", 1, 1<<20)
	m.maxRequest, problems[3] = config.Int("max_request", m.maxInput, 1<<30)
	return m, cmp.Or(problems[:]...)
}

// azureQuery is the only one that is taken. Any other might be a key, and would end up in messages.
var azureQuery = regexp.MustCompile(`^api-version=[\w.-]+$`)

// endpoint takes an API's base, or the whole address as Azure's portal shows it.
func endpoint(address string) (*url.URL, error) {
	base, query, _ := strings.Cut(address, "?")
	u, err := httpclient.ParseURL(base)
	if err != nil || query != "" && !azureQuery.MatchString(query) {
		return nil, errors.New("must be an http:// or https:// address, with no user or password, and no query but api-version")
	}
	if path.Base(u.Path) != "embeddings" || query == "" {
		u = u.JoinPath("embeddings")
	}
	u.RawQuery = query
	return u, nil
}

func (m *model) Weights() string { return m.name }

func (m *model) Embed(ctx context.Context, inputs []string) ([]plugins.Vector, error) {
	return pieces.Embed(inputs, m.maxInput, func(rest []string) (all [][]float32, err error) {
		for len(rest) > 0 {
			n, size := 1, len(rest[0])
			for ; n < min(len(rest), m.maxInputs) && size+len(rest[n]) <= m.maxRequest; n++ {
				size += len(rest[n])
			}
			vectors, err := m.request(ctx, rest[:n])
			if err != nil {
				return nil, err
			}
			all, rest = append(all, vectors...), rest[n:]
		}
		return all, nil
	})
}

func (m *model) request(ctx context.Context, inputs []string) ([][]float32, error) {
	body, err := json.Marshal(struct {
		Model      string   `json:"model"`
		Input      []string `json:"input"`
		Format     string   `json:"encoding_format"`
		Dimensions int      `json:"dimensions,omitempty"`
	}{m.name, inputs, "float", m.dimensions})
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, m.url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	key := strings.TrimSpace(os.Getenv("OPENAI_API_KEY"))
	isEntraToken := strings.HasPrefix(key, "eyJ")
	if key != "" && m.isAzure && !isEntraToken {
		request.Header.Set("Api-Key", key)
	} else if key != "" {
		request.Header.Set("Authorization", "Bearer "+key)
	}
	response, err := m.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()

	var answer struct {
		Data []struct {
			Index     int
			Embedding []float32
		}
	}
	if response.StatusCode == http.StatusOK {
		err = json.NewDecoder(io.LimitReader(response.Body, 1<<30)).Decode(&answer)
	}
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		return nil, fmt.Errorf("the endpoint answered %s: check OPENAI_API_KEY", response.Status) // its text may quote part of the key
	case status != http.StatusOK:
		return nil, fmt.Errorf("the endpoint answered %s: %.1000s", response.Status, complaint(response.Body, key))
	case err != nil:
		return nil, fmt.Errorf("reading the endpoint's answer: %w", err)
	case len(answer.Data) != len(inputs):
		return nil, fmt.Errorf("the endpoint gave %d vectors for %d inputs", len(answer.Data), len(inputs))
	}
	vectors := make([][]float32, len(inputs))
	for _, item := range answer.Data { // in any order
		if item.Index < 0 || item.Index >= len(vectors) || vectors[item.Index] != nil {
			return nil, errors.New("the endpoint's vectors are not numbered as its inputs")
		}
		vectors[item.Index] = item.Embedding
	}
	return vectors, nil
}

// complaint is the cause in a refusal: OpenAI's message, or else all that another server says.
func complaint(body io.Reader, key string) string {
	said, _ := io.ReadAll(io.LimitReader(body, 1<<16))
	var answer struct{ Error struct{ Message string } }
	_ = json.Unmarshal(said, &answer)
	cause := cmp.Or(answer.Error.Message, string(said))
	if key != "" { // here, since the host would not know a key that is cut short
		cause = strings.ReplaceAll(cause, key, "[hidden]")
	}
	return strings.Join(strings.Fields(cause), " ")
}
