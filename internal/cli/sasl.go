package cli

import (
	"errors"
	"regexp"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/spf13/pflag"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/winnow/winnow/consumer"
	"github.com/winnow/winnow/internal/support/httpclient"
)

// saslFlags say how to sign in to Kafka.
type saslFlags struct {
	mechanism, user, password string
	tokenURL, tokenFile       string
	scopes                    []string
	extensions                map[string]string
}

const oauthBearer = "oauthbearer"

var saslExtension = regexp.MustCompile(`^[A-Za-z]+=[ -~]+$`)

func (s *saslFlags) flags(f *pflag.FlagSet) {
	choice(f, &s.mechanism, "kafka-sasl", "SASL mechanism", "plain", "scram-sha-256", "scram-sha-512", oauthBearer)
	f.StringVar(&s.user, "kafka-user", "", "SASL user, or OAuth client id")
	f.StringVar(&s.password, "kafka-password", "", "SASL password, or OAuth client secret; better given as WINNOW_KAFKA_PASSWORD")
	f.StringVar(&s.tokenURL, "kafka-token-url", "", "oauthbearer: the `URL` that gives a token for the client's id and secret")
	f.StringSliceVar(&s.scopes, "kafka-scope", nil, "oauthbearer: the `SCOPES` to ask it for")
	f.StringVar(&s.tokenFile, "kafka-token-file", "", "oauthbearer: a `FILE` with the token, which is read for each connection")
	pairs(f, "kafka-extension", "oauthbearer: an extension, as `NAME=VALUE`", func(name, value string) error {
		if !saslExtension.MatchString(name + "=" + value) {
			return errors.New("its name must be letters, and its value printable ASCII")
		}
		return into(&s.extensions)(name, value)
	})
}

// choose returns nil if there is to be no SASL.
func (s *saslFlags) choose() (mechanism sasl.Mechanism, err error) {
	switch {
	case s.mechanism == oauthBearer:
		return s.oauth()
	case s.tokenURL+s.tokenFile != "":
		return nil, usagef("--kafka-token-url and --kafka-token-file need --kafka-sasl oauthbearer")
	case (s.mechanism == "") != (s.user == ""):
		return nil, usagef("--kafka-sasl and --kafka-user go together")
	case s.mechanism == "plain":
		mechanism = plain.Mechanism{Username: s.user, Password: s.password}
	case s.mechanism != "":
		algorithm := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[s.mechanism]
		if mechanism, err = scram.Mechanism(algorithm, s.user, s.password); err != nil { // its text quotes the password
			return nil, usagef("the SASL user or password has characters that SCRAM does not allow")
		}
	}
	return mechanism, nil
}

func (s *saslFlags) oauth() (sasl.Mechanism, error) {
	switch {
	case (s.tokenURL == "") == (s.tokenFile == ""):
		return nil, usagef("--kafka-sasl oauthbearer needs either --kafka-token-url or --kafka-token-file")
	case s.tokenFile != "":
		return consumer.OAuth{Token: consumer.TokenFile(s.tokenFile), Extensions: s.extensions}, nil
	case s.user == "" || s.password == "":
		return nil, usagef("--kafka-token-url needs the client's id in --kafka-user, and its secret in WINNOW_KAFKA_PASSWORD")
	}
	if _, err := httpclient.ParseURL(s.tokenURL); err != nil {
		return nil, usagef("--kafka-token-url %v", err)
	}
	config := clientcredentials.Config{ClientID: s.user, ClientSecret: s.password, TokenURL: s.tokenURL, Scopes: s.scopes}
	return consumer.OAuth{Token: consumer.ClientCredentials(config), Extensions: s.extensions}, nil
}
