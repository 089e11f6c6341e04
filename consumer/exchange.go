package consumer

import (
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// exchange carries a request that kmsg encodes over kafka-go's connections.
type exchange struct {
	request kmsg.Request
	// route names the broker to ask, and lets the version be negotiated. If it
	// is nil any broker is asked, in the version that the request has.
	route protocol.BrokerMessage
}

// reply is the answer to an exchange.
type reply struct{ kmsg.Response }

func (r reply) ApiKey() protocol.ApiKey { return protocol.ApiKey(r.Key()) } //nolint:revive // kafka-go's name

func (e exchange) ApiKey() protocol.ApiKey { return protocol.ApiKey(e.request.Key()) } //nolint:revive // kafka-go's name

// Broker implements protocol.BrokerMessage.
func (e exchange) Broker(cluster protocol.Cluster) (protocol.Broker, error) {
	if e.route == nil {
		return protocol.Broker{ID: -1}, nil
	}
	return e.route.Broker(cluster)
}

// Required implements protocol.RawExchanger.
func (e exchange) Required(versions map[protocol.ApiKey]int16) bool {
	if e.route != nil {
		e.request.SetVersion(versions[e.ApiKey()])
	}
	return true
}

var errReply = errors.New("the broker's answer is not to the request that was sent")

// RawExchange implements protocol.RawExchanger.
func (e exchange) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	const correlation = 1 // a connection has one request under way
	const largest = 256 << 20
	formatter := kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))
	if _, err := conn.Write(formatter.AppendRequest(nil, e.request, correlation)); err != nil {
		return nil, err
	}
	var header struct{ Size, Correlation int32 }
	if err := binary.Read(conn, binary.BigEndian, &header); err != nil {
		return nil, err
	}
	if header.Correlation != correlation || header.Size <= 4 || header.Size > largest {
		return nil, errReply
	}
	body := make([]byte, header.Size-4)
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, err
	}
	if e.request.IsFlexible() {
		if body[0] != 0 { // the number of the header's tags, of which Kafka defines none
			return nil, errReply
		}
		body = body[1:]
	}
	response := e.request.ResponseKind()
	return reply{response}, response.ReadFrom(body)
}

// ask makes an exchange whose answer is a T.
func ask[T kmsg.Response](ctx context.Context, k *Kafka, e exchange) (response T, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	message, err := k.transport.RoundTrip(ctx, k.client.Addr, e)
	if err != nil {
		return response, err
	}
	answer, _ := message.(reply)
	response, ok := answer.Response.(T)
	if !ok {
		return response, errReply
	}
	return response, nil
}
