package consumer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/winnow/winnow/internal/support/httpclient"
)

// OAuth is the SASL mechanism OAUTHBEARER (RFC 7628), which kafka-go lacks.
type OAuth struct {
	// Token is asked for each new connection.
	Token func() (string, error)
	// Extensions are what some clusters want beside it, such as their own id.
	Extensions map[string]string
}

// Name implements sasl.Mechanism.
func (OAuth) Name() string { return "OAUTHBEARER" }

// Start implements sasl.Mechanism.
func (o OAuth) Start(context.Context) (sasl.StateMachine, []byte, error) {
	const separator = "\x01"
	token, err := o.Token()
	if err != nil {
		return nil, nil, err
	}
	if token == "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, nil, Fatal("the OAuth token is empty, or has characters that no token has")
	}
	message := "n,," + separator + "auth=Bearer " + token + separator
	for _, name := range slices.Sorted(maps.Keys(o.Extensions)) {
		message += name + "=" + o.Extensions[name] + separator
	}
	return o, []byte(message + separator), nil
}

// Next implements sasl.StateMachine. The broker says nothing if it takes the token, and else why not.
func (OAuth) Next(_ context.Context, challenge []byte) (done bool, response []byte, err error) {
	if len(challenge) > 0 {
		return false, nil, fatalf("the broker refused the OAuth token: %.300s", challenge)
	}
	return true, nil, nil
}

// TokenFile reads the file each time, since something else renews the token in it.
func TokenFile(path string) func() (string, error) {
	return func() (string, error) {
		token, err := os.ReadFile(path) //nolint:gosec // the operator names the file
		if err != nil {
			return "", fatalf("reading the OAuth token: %v", err)
		}
		return strings.TrimSpace(string(token)), nil
	}
}

// standardError has the codes of RFC 6749.
var standardError = regexp.MustCompile(`^(invalid_(request|client|grant|scope)|unauthorized_client|unsupported_grant_type|access_denied)$`)

// ClientCredentials gets tokens from an identity provider, and keeps each until it is about to expire.
func ClientCredentials(config clientcredentials.Config) func() (string, error) {
	client := httpclient.Client(false)
	client.Timeout = timeout
	source := config.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, client))
	return func() (string, error) {
		token, err := source.Token()
		var answer *oauth2.RetrieveError
		switch {
		case err == nil:
			return token.AccessToken, nil
		case !errors.As(err, &answer):
			return "", fmt.Errorf("getting an OAuth token: %w", err)
		}
		// The rest of the answer may quote the secret.
		cause := strings.TrimSpace("the identity provider answered " + answer.Response.Status + " " + standardError.FindString(answer.ErrorCode))
		if status := answer.Response.StatusCode; status >= http.StatusInternalServerError || status == http.StatusTooManyRequests {
			return "", errors.New(cause)
		}
		return "", Fatal(cause)
	}
}
