// Package wire is the gRPC side of the embedder protocol, which the SDK and the
// host share and plugin authors never see.
package wire

import (
	"context"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Handshake tells an embedder from any other program. It is no security measure.
var Handshake = plugin.HandshakeConfig{
	ProtocolVersion:  1,
	MagicCookieKey:   "WINNOW_PLUGIN",
	MagicCookieValue: "embedder",
}

const (
	// Name is the key of the one plugin that a process serves.
	Name = "embedder"
	// Piece is how many bytes of text or state go into one message.
	Piece = 1 << 20
)

// Plugin binds the service to go-plugin. The host leaves Service nil.
type Plugin struct {
	plugin.NetRPCUnsupportedPlugin
	Service EmbedderServer
}

// GRPCServer implements plugin.GRPCPlugin.
func (p *Plugin) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	RegisterEmbedderServer(s, p.Service)
	return nil
}

// GRPCClient implements plugin.GRPCPlugin.
func (*Plugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewEmbedderClient(conn), nil
}
