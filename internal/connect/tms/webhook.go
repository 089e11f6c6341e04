package tms

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"

	"github.com/winnow/winnow/internal/suite"
)

// Webhook takes calls from TestRail and Jira. A payload is never trusted for a
// case's content: a call only triggers a sync.
type Webhook struct {
	Syncer *Syncer
	Secret string
	// JiraProject, if set, is the id of the project whose released versions request a release.
	JiraProject string
	Trigger     func()
}

func (h *Webhook) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 4<<20))
	if err != nil {
		http.Error(w, "the body is larger than 4 MiB", http.StatusRequestEntityTooLarge)
		return
	}
	var payload struct {
		Secret, WebhookEvent string
		Timestamp            json.Number
		Version              struct {
			ID, ProjectID json.Number
			Name          string
		}
	}
	_ = json.Unmarshal(body, &payload) // TestRail's administrator decides what its payload is
	mac := hmac.New(sha256.New, []byte(h.Secret))
	mac.Write(body)
	signed := equal(r.Header.Get("X-Hub-Signature"), "sha256="+hex.EncodeToString(mac.Sum(nil)))
	if h.Secret == "" || !signed && !equal(cmp.Or(r.Header.Get("X-Webhook-Secret"), payload.Secret), h.Secret) {
		http.Error(w, "the secret or signature is wrong", http.StatusUnauthorized)
		return
	}
	if v := payload.Version; signed && payload.WebhookEvent == "jira:version_released" &&
		h.JiraProject != "" && v.ProjectID.String() == h.JiraProject && suite.CheckID(v.Name) == nil {
		// Stored before the answer, under an id that a redelivery repeats.
		if h.Syncer.update(func(st *state) { st.Requests["version-"+digest([]json.Number{v.ID, payload.Timestamp})] = v.Name }) != nil {
			http.Error(w, "the request could not be stored", http.StatusServiceUnavailable)
			return
		}
	}
	h.Trigger()
	w.WriteHeader(http.StatusAccepted)
}

// equal takes the same time whatever the two have in common, their length included.
func equal(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return hmac.Equal(x[:], y[:])
}
