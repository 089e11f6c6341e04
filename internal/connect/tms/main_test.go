package tms_test

import (
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
)

type fields = clitest.Fields

func TestMain(m *testing.M) { clitest.Main(m) }
