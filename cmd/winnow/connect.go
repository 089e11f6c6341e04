package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"os"

	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/spf13/pflag"

	"github.com/winnow/winnow/consumer"
	"github.com/winnow/winnow/internal/client"
	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/schema"
)

// kafkaFlags say how to reach Kafka.
type kafkaFlags struct {
	config                    consumer.Config
	tls                       bool
	ca, cert, key             string
	mechanism, user, password string
}

func (k *kafkaFlags) flags(f *pflag.FlagSet) {
	f.StringSliceVar(&k.config.Brokers, "brokers", nil, "Kafka brokers, as `HOST:PORT,...`")
	f.StringSliceVar(&k.config.Topics, "topic", []string{"winnow.events"}, "input `TOPIC`; events are sent to the first")
	f.IntVar(&k.config.Partitions, "partitions", 6, "partitions of an input topic that has to be created")
	f.BoolVar(&k.tls, "kafka-tls", false, "use TLS; the three flags below imply it")
	f.StringVar(&k.ca, "kafka-ca", "", "PEM `FILE` of the authorities to trust, in place of the system's")
	f.StringVar(&k.cert, "kafka-cert", "", "PEM `FILE` of the client's certificate, for mutual TLS")
	f.StringVar(&k.key, "kafka-key", "", "PEM `FILE` of its key")
	choice(f, &k.mechanism, "kafka-sasl", "SASL mechanism", "plain", "scram-sha-256", "scram-sha-512")
	f.StringVar(&k.user, "kafka-user", "", "SASL user")
	f.StringVar(&k.password, "kafka-password", "", "SASL password; better given as WINNOW_KAFKA_PASSWORD")
}

func (k *kafkaFlags) connect(log *slog.Logger) (_ *consumer.Kafka, err error) {
	c := k.config
	if c.Log = log; k.tls || k.ca+k.cert+k.key != "" {
		if c.TLS, err = k.tlsConfig(); err != nil {
			return nil, err
		}
	}
	switch {
	case (k.mechanism == "") != (k.user == ""):
		return nil, usagef("--kafka-sasl and --kafka-user go together")
	case k.mechanism == "plain":
		c.SASL = plain.Mechanism{Username: k.user, Password: k.password}
	case k.mechanism != "":
		algorithm := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[k.mechanism]
		if c.SASL, err = scram.Mechanism(algorithm, k.user, k.password); err != nil { // its text quotes the password
			return nil, usagef("the SASL user or password has characters that SCRAM does not allow")
		}
	}
	kafka, err := consumer.New(c)
	if err != nil {
		return nil, usageError{err}
	}
	return kafka, nil
}

func (k *kafkaFlags) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if k.ca != "" {
		pem, err := os.ReadFile(k.ca)
		if config.RootCAs = x509.NewCertPool(); err != nil || !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, cmp.Or(err, fmt.Errorf("--kafka-ca: %s has no certificate in PEM", k.ca))
		}
	}
	if k.cert+k.key != "" {
		pair, err := tls.LoadX509KeyPair(k.cert, k.key)
		if err != nil {
			return nil, fmt.Errorf("--kafka-cert and --kafka-key: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

const defaultAddress = "127.0.0.1:8080"

// serverFlags say how to reach a service.
type serverFlags struct{ url, token string }

func (s *serverFlags) flags(f *pflag.FlagSet) {
	f.StringVar(&s.url, "server", "", "`URL` of the service (default http://"+defaultAddress+")")
	f.StringVar(&s.token, "token", "", "its token; better given as WINNOW_TOKEN")
}

func (s *serverFlags) client() (*client.Client, error) {
	c, err := client.New(cmp.Or(s.url, defaultAddress), s.token)
	if err != nil {
		return nil, usageError{err}
	}
	return c, nil
}

func (s *serverFlags) get(ctx context.Context, path string, into any) error {
	c, err := s.client()
	if err != nil {
		return err
	}
	return c.Get(ctx, path, into)
}

// destination is where a command sends events: the service, or Kafka if only brokers are given.
type destination struct {
	serverFlags
	kafka kafkaFlags
}

func (d *destination) flags(f *pflag.FlagSet) {
	d.serverFlags.flags(f)
	d.kafka.flags(f)
}

func (d *destination) send(ctx context.Context, project string, events []schema.Event, viaKafka bool) error {
	if !viaKafka {
		c, err := d.client()
		if err != nil {
			return err
		}
		return c.Send(ctx, events)
	}
	kafka, err := d.kafka.connect(nil)
	if err != nil {
		return err
	}
	defer kafka.Close()
	if err := kafka.Prepare(ctx); err != nil {
		return err
	}
	values := make([][]byte, len(events))
	for i, e := range events {
		values[i] = event.JSON(e)
	}
	return kafka.Send(ctx, project, values)
}

// viaKafka prefers what was typed to what the environment or a file says.
func (d *destination) viaKafka(f *pflag.FlagSet) bool {
	return len(d.kafka.config.Brokers) > 0 && (d.url == "" || f.Changed("brokers"))
}
