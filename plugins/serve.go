package plugins

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/winnow/winnow/plugins/internal/wire"
)

// Serve answers Winnow's calls until Winnow ends the plugin, or ends itself.
func Serve(e Embedder) {
	go exitWithParent()
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         plugin.PluginSet{wire.Name: &wire.Plugin{Service: &server{embedder: e, stderr: os.Stderr}}},
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			const window = 8 * wire.Piece // spares large suites the wait for window updates
			return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(64*wire.Piece),
				grpc.InitialWindowSize(window), grpc.InitialConnWindowSize(window))...)
		},
	})
}

// exitWithParent covers a host that is killed, which go-plugin does not.
func exitWithParent() {
	parent := os.Getppid()
	if runtime.GOOS == "windows" { // orphans keep their parent's id there, but any process can be waited for
		if p, err := os.FindProcess(parent); err == nil {
			if _, err := p.Wait(); err == nil {
				os.Exit(1)
			}
		}
		return
	}
	for os.Getppid() == parent {
		time.Sleep(500 * time.Millisecond)
	}
	os.Exit(1)
}

// server translates between the wire and an Embedder.
type server struct {
	wire.UnimplementedEmbedderServer
	embedder Embedder
	model    Model
	stderr   *os.File // the process's own
}

// failure is the embedder's error with no gRPC code of its own. The host would take
// a code from a service that the embedder calls for a crash, or for its own time-out.
func failure(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return status.FromContextError(ctx.Err()).Err()
	}
	return status.Error(codes.Unknown, err.Error())
}

func (s *server) Describe(context.Context, *wire.Empty) (*wire.Description, error) {
	// By this first call go-plugin has put a pipe there, which loses what is written just before an exit.
	os.Stderr = s.stderr
	e := s.embedder
	d := &wire.Description{
		Name: e.Name, Version: e.Version, Summary: e.Summary,
		Level: wire.Level(e.Level), Learning: wire.Learning(e.Learning), Sparse: e.Sparse,
	}
	for _, o := range e.Options {
		d.Options = append(d.Options, &wire.Option{Name: o.Name, Default: o.Default, Help: o.Help, PerRequest: o.PerRequest})
	}
	return d, nil
}

func (s *server) Open(stream wire.Embedder_OpenServer) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	config := Config{Options: first.GetOptions(), Seed: first.GetSeed(), State: first.GetState()}
	if err := drain(stream.Recv, func(r *wire.OpenRequest) { config.State = append(config.State, r.GetState()...) }); err != nil {
		return err
	}
	s.model = nil
	model, err := s.embedder.Open(stream.Context(), config)
	if err != nil {
		return failure(stream.Context(), err)
	}
	s.model = model
	var response wire.OpenResponse
	if p, ok := model.(Pretrained); ok {
		response.Weights = p.Weights()
	}
	return stream.SendAndClose(&response)
}

func (s *server) Learn(stream wire.Embedder_LearnServer) error {
	learner, err := s.learner()
	if err != nil {
		return err
	}
	var added, removed []string
	if err := drain(stream.Recv, func(r *wire.LearnRequest) {
		added, removed = append(added, r.GetAdded()...), append(removed, r.GetRemoved()...)
	}); err != nil {
		return err
	}
	if err := learner.Learn(stream.Context(), added, removed); err != nil {
		return failure(stream.Context(), err)
	}
	return stream.SendAndClose(&wire.Empty{})
}

func (s *server) Save(_ *wire.Empty, stream wire.Embedder_SaveServer) error {
	learner, err := s.learner()
	if err != nil {
		return err
	}
	state, err := learner.State()
	if err != nil {
		return failure(stream.Context(), err)
	}
	for piece := range slices.Chunk(state, wire.Piece) {
		if err := stream.Send(&wire.State{Piece: piece}); err != nil {
			return err
		}
	}
	return nil
}

func (s *server) EmbedWords(ctx context.Context, r *wire.EmbedRequest) (*wire.Vectors, error) {
	return s.EmbedTests(ctx, r)
}

func (s *server) EmbedTests(ctx context.Context, r *wire.EmbedRequest) (*wire.Vectors, error) {
	if s.model == nil {
		return nil, status.Error(codes.FailedPrecondition, "no model is open")
	}
	vectors, err := s.model.Embed(ctx, r.GetInputs())
	if err != nil {
		return nil, failure(ctx, err)
	}
	var values, columns int
	for _, v := range vectors {
		values, columns = values+len(v.Values), columns+len(v.Columns)
	}
	packed := &wire.Vectors{Values: make([]float32, 0, values), Columns: make([]uint32, 0, columns)}
	for _, v := range vectors {
		packed.Lengths = append(packed.Lengths, uint32(len(v.Values)))
		packed.Values = append(packed.Values, v.Values...)
		packed.Columns = append(packed.Columns, v.Columns...)
		packed.Sizes = append(packed.Sizes, v.Size)
	}
	return packed, nil
}

func (s *server) Close(context.Context, *wire.Empty) (*wire.Empty, error) {
	s.model = nil
	return &wire.Empty{}, nil
}

func (s *server) learner() (Learner, error) {
	learner, ok := s.model.(Learner)
	if !ok {
		return nil, status.Error(codes.FailedPrecondition, "the embedder says that it learns, but its model is no plugins.Learner")
	}
	return learner, nil
}

// drain hands each message that is left in a stream to take.
func drain[T any](receive func() (T, error), take func(T)) error {
	for {
		message, err := receive()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		take(message)
	}
}
