package pretrained

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"time"
)

// DefaultHub is the model hub that is asked unless another is named.
const DefaultHub = "https://huggingface.co"

// Puller fetches models.
type Puller struct {
	Hub *url.URL
	// Silence is how long the hub may send nothing.
	Silence time.Duration
	// Progress is told how many of a file's bytes have come.
	Progress func(file string, done, total int)
}

// Pull fetches those of a model's files that a folder lacks, or has damaged, and returns how many bytes that took.
// A file gets its name only once it is whole and has the right checksum.
func (p Puller) Pull(ctx context.Context, m *Model, folder string) (fetched int64, err error) {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return 0, err
	}
	for _, f := range m.Files() {
		if _, err := f.Read(folder); err == nil {
			continue
		}
		err := p.fetchAt(ctx, m, m.Revision, f, folder)
		if errors.Is(err, errNotServed) { // some mirrors have only the main branch
			err = p.fetchAt(ctx, m, "main", f, folder)
		}
		if err != nil {
			return fetched, err
		}
		fetched += f.Size
	}
	return fetched, nil
}

// errNotServed is wrapped by the error for a file that the hub does not have or give.
var errNotServed = errors.New("the hub answered")

func (p Puller) fetchAt(ctx context.Context, m *Model, revision string, f File, folder string) error {
	address := p.Hub.JoinPath(m.Repository, "resolve", revision, f.Name).String()
	if err := p.fetch(ctx, address, f, folder); err != nil {
		return fmt.Errorf("fetching %s: %w", address, err)
	}
	return nil
}

func (p Puller) fetch(ctx context.Context, address string, f File, folder string) error {
	partial, err := os.CreateTemp(folder, f.Name+".partial-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	err = p.download(ctx, address, f, partial)
	if err := errors.Join(err, partial.Chmod(0o644), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), filepath.Join(folder, f.Name))
}

func (p Puller) download(ctx context.Context, address string, f File, to io.Writer) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(p.Silence, func() { cancel(fmt.Errorf("nothing came for %s", p.Silence)) })
	defer silence.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	// The hub redirects to other hosts, which is harmless: no credential is sent, and the checksum is known.
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the address, which the caller gives
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%w %d %s", errNotServed, response.StatusCode, http.StatusText(response.StatusCode))
	}

	sum := sha256.New()
	arrived := &counter{report: func(done int) {
		silence.Reset(p.Silence)
		p.Progress(f.Name, done, int(f.Size))
	}}
	size, err := io.Copy(io.MultiWriter(to, sum, arrived), io.LimitReader(response.Body, f.Size))
	switch {
	case err != nil:
		return err
	case size != f.Size:
		return fmt.Errorf("it ended after %d of %d bytes", size, f.Size)
	case hex.EncodeToString(sum.Sum(nil)) != f.SHA256:
		return fmt.Errorf("its SHA-256 checksum is %x, and should be %s", sum.Sum(nil), f.SHA256)
	}
	return nil
}

// counter reports how many bytes have been written to it.
type counter struct {
	done   int
	report func(done int)
}

func (c *counter) Write(p []byte) (int, error) {
	c.done += len(p)
	c.report(c.done)
	return len(p), nil
}
