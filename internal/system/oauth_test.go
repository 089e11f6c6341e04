//go:build real

package system

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/cli/clitest"
)

// unsignedToken is one that the test broker checks for its expiry and its scope.
func unsignedToken(scope string) string {
	encode := func(part fields) string { return base64.RawURLEncoding.EncodeToString(clitest.Marshal(part)) }
	now := time.Now().Unix()
	return encode(fields{"alg": "none"}) + "." + encode(fields{"sub": "winnow", "scope": scope, "iat": now - 60, "exp": now + 3600}) + "."
}

func TestOAuthBearer(t *testing.T) {
	t.Parallel()
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		id, secret, _ := r.BasicAuth()
		if id != "winnow" || secret != "throwaway" || r.FormValue("grant_type") != "client_credentials" {
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = w.Write(clitest.Marshal(fields{"error": "invalid_client", "error_description": secret + r.FormValue("client_secret")}))
			return
		}
		_, _ = w.Write(clitest.Marshal(fields{"access_token": unsignedToken(r.FormValue("scope")), "token_type": "Bearer", "expires_in": 3600}))
	}))
	defer provider.Close()
	credentials := func(secret string) []string {
		return []string{"--kafka-token-url", provider.URL, "--kafka-user", "winnow", "--kafka-password", secret, "--kafka-scope", "kafka"}
	}
	file := func(scope string) []string {
		return []string{"--kafka-token-file", clitest.Write(t, "token", unsignedToken(scope)+"\n"), "--kafka-extension", "logicalCluster=a"}
	}
	for name, c := range map[string]struct {
		flags   []string
		refusal string
	}{
		"client credentials":       {credentials("throwaway"), ""},
		"a token file":             {file("kafka"), ""},
		"a wrong secret":           {credentials("wr0ng"), "invalid_client"},
		"a token of another scope": {file("mail"), "the broker refused the OAuth token"},
	} {
		t.Run(name, func(t *testing.T) {
			cluster := clitest.NewCluster(t)
			cluster.Broker = listener(cluster, 3)
			s := cluster.Serve(append(c.flags, "--kafka-sasl", "oauthbearer", "--kafka-ca", cert)...)
			if c.refusal == "" {
				s.Until("/readyz", 200, "")
				clitest.Winnow(t, s.With("send", clitest.Sample, "--project", "p")...)
				clitest.Contains(t, clitest.Winnow(t, s.With("release", "p", "1")...), "Run 69 of 138")
			} else if s.Exit() != 1 || !strings.Contains(s.Logged(), c.refusal) || strings.Contains(s.Logged(), "wr0ng") {
				t.Errorf("it ended with %d: %s", s.Exit(), s.Logged())
			}
		})
	}
}
