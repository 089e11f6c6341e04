package queries_test

import (
	"testing"

	"github.com/winnow/winnow/internal/service/servicetest"
)

type fields = servicetest.Fields

func TestMain(m *testing.M) { servicetest.Main(m) }
