// Package titan is the embedder for Amazon Titan Text Embeddings V2, on Bedrock.
// It is a binary of its own, so that winnow does not carry the AWS SDK.
package titan

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	awsconfig "github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/bedrockruntime"
	"golang.org/x/sync/errgroup"

	"github.com/winnow/winnow/embedders/internal/pieces"
	"github.com/winnow/winnow/internal/support/httpclient"
	"github.com/winnow/winnow/plugins"
)

const (
	modelID = "amazon.titan-embed-text-v2:0"
	// maxInput is in bytes, and so within the limits of 8,192 tokens and 50,000 characters.
	maxInput = 8000
)

// Embedder returns the plugin. The region has no default, so that no event can
// send a suite's text to Amazon unless the operator has chosen that.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "titan", Version: "1", Summary: "Amazon Titan Text Embeddings V2, on Bedrock",
		Options: []plugins.Option{
			{Name: "region", Help: "the AWS region, such as eu-central-1"},
			{Name: "endpoint", Help: "another address than the region's, such as a VPC endpoint"},
			{Name: "credentials", Default: "env", Help: "env for AWS_ACCESS_KEY_ID and its kin alone, or chain for profiles and roles too"},
			{Name: "concurrency", Default: "4", Help: "requests at once; each takes one text"},
			{Name: "dimensions", Default: "1024", Help: "1024, 512 or 256", PerRequest: true},
		},
		Open: open,
	}
}

type model struct {
	client                  *bedrockruntime.Client
	dimensions, concurrency int
}

func open(ctx context.Context, config plugins.Config) (plugins.Model, error) {
	dimensions, dimensionsErr := config.Choice("dimensions", "1024", "512", "256")
	concurrency, concurrencyErr := config.Int("concurrency", 1, 64)
	source, sourceErr := config.Choice("credentials", "env", "chain")
	if err := cmp.Or(dimensionsErr, concurrencyErr, sourceErr); err != nil {
		return nil, err
	}
	options := bedrockruntime.Options{
		Region: config.Options["region"],
		// The quota is in requests a minute, so throttling must be outlasted: no budget of retries, and up to 20 s between them.
		Retryer: retry.NewStandard(func(o *retry.StandardOptions) {
			o.MaxAttempts, o.RateLimiter, o.Backoff = 12, ratelimit.None, retry.BackoffDelayerFunc(delay)
		}),
		// The SDK's own client would follow a redirect to any host, with the text of the tests.
		HTTPClient: &http.Client{
			Transport:     awshttp.NewBuildableClient().GetTransport(),
			Timeout:       2 * time.Minute,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
	if options.Region == "" {
		return nil, errors.New("name the region with --option titan.region=REGION")
	}
	if endpoint := config.Options["endpoint"]; endpoint != "" {
		if _, err := httpclient.ParseURL(endpoint); err != nil {
			return nil, fmt.Errorf("--option titan.endpoint %w", err)
		}
		options.BaseEndpoint = &endpoint
	}
	if source == "chain" {
		chain, err := awsconfig.LoadDefaultConfig(ctx, awsconfig.WithRegion(options.Region))
		if err != nil {
			return nil, err
		}
		options.Credentials = chain.Credentials
	} else {
		id, secret := os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY")
		if id == "" || secret == "" {
			return nil, errors.New("set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or use a profile or role with --option titan.credentials=chain")
		}
		options.Credentials = credentials.NewStaticCredentialsProvider(id, secret, os.Getenv("AWS_SESSION_TOKEN"))
	}
	m := &model{client: bedrockruntime.New(options), concurrency: concurrency}
	m.dimensions, _ = strconv.Atoi(dimensions)
	return m, nil
}

// delay is what Retry-After asks for, or else the SDK's own wait.
func delay(attempt int, err error) (time.Duration, error) {
	if refusal, ok := errors.AsType[*awshttp.ResponseError](err); ok && refusal.Response != nil && refusal.Response.Response != nil {
		if seconds, err := strconv.ParseUint(refusal.Response.Header.Get("Retry-After"), 10, 16); err == nil {
			return time.Duration(seconds) * time.Second, nil
		}
	}
	return retry.NewExponentialJitterBackoff(retry.DefaultMaxBackoff).BackoffDelay(attempt, err)
}

func (*model) Weights() string { return modelID }

func (m *model) Embed(ctx context.Context, inputs []string) ([]plugins.Vector, error) {
	return pieces.Embed(inputs, maxInput, func(texts []string) ([][]float32, error) {
		vectors := make([][]float32, len(texts))
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(m.concurrency)
		for i, text := range texts {
			group.Go(func() (err error) {
				vectors[i], err = m.invoke(ctx, text)
				return err
			})
		}
		return vectors, group.Wait()
	})
}

func (m *model) invoke(ctx context.Context, text string) ([]float32, error) {
	body, err := json.Marshal(map[string]any{"inputText": text, "dimensions": m.dimensions, "normalize": true})
	if err != nil {
		return nil, err
	}
	response, err := m.client.InvokeModel(ctx, &bedrockruntime.InvokeModelInput{
		ModelId: aws.String(modelID), ContentType: aws.String("application/json"), Accept: aws.String("application/json"), Body: body,
	})
	if err != nil {
		// After its first line, a complaint about the signature quotes the request with its session token.
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return nil, errors.New(cause)
	}
	var answer struct{ Embedding []float32 }
	if err := json.Unmarshal(response.Body, &answer); err != nil {
		return nil, fmt.Errorf("reading Bedrock's answer: %w", err)
	}
	return answer.Embedding, nil
}
