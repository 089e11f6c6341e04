// Package system tests the winnow binary from outside, through its command line,
// HTTP and an independent Kafka client. See testbed for what it runs on.
package system

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "winnow-system-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	clitest.Binary = filepath.Join(dir, "winnow")
	if out, err := exec.Command("go", "build", "-o", clitest.Binary, "../../cmd/winnow").CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

type fields = clitest.Fields
