package cli

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/pflag"

	"github.com/winnow/winnow/consumer"
	"github.com/winnow/winnow/internal/web/client"
)

// kafkaFlags say how to reach Kafka.
type kafkaFlags struct {
	config        consumer.Config
	tls           bool
	ca, cert, key string
	sasl          saslFlags
}

func (k *kafkaFlags) flags(f *pflag.FlagSet) {
	section(f, "Kafka", func(f *pflag.FlagSet) {
		f.StringSliceVar(&k.config.Brokers, "brokers", nil, "Kafka brokers, as `HOST:PORT,...`")
		f.StringSliceVar(&k.config.Topics, "topic", []string{"winnow.events"}, "input `TOPIC`; events are sent to the first")
		f.IntVar(&k.config.Partitions, "partitions", 6, "partitions of an input topic that has to be created")
		f.IntVar(&k.config.Replicas, "replicas", 0, "replicas of a topic that has to be created (default as the cluster is set up, at most 3)")
		f.BoolVar(&k.tls, "kafka-tls", false, "use TLS; the three flags below imply it")
		f.StringVar(&k.ca, "kafka-ca", "", "PEM `FILE` of the authorities to trust, in place of the system's")
		f.StringVar(&k.cert, "kafka-cert", "", "PEM `FILE` of the client's certificate, for mutual TLS")
		f.StringVar(&k.key, "kafka-key", "", "PEM `FILE` of its key")
		k.sasl.flags(f)
	})
}

func (k *kafkaFlags) connect(log *slog.Logger) (_ *consumer.Kafka, err error) {
	c := k.config
	c.Log = log
	if k.tls || k.ca+k.cert+k.key != "" {
		if c.TLS, err = k.tlsConfig(); err != nil {
			return nil, err
		}
	}
	if c.SASL, err = k.sasl.choose(); err != nil {
		return nil, err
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
	section(f, "The service", func(f *pflag.FlagSet) {
		f.StringVar(&s.url, "server", "", "`URL` of the service (default http://"+defaultAddress+")")
		f.StringVar(&s.token, "token", "", "its token; better given as WINNOW_TOKEN")
	})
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
