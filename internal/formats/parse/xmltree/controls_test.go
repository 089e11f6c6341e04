package xmltree

import (
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/transform"

	"github.com/winnow/winnow/internal/testbed"
)

func TestControlsAreReplacedWhateverTheSizeOfReads(t *testing.T) {
	text := strings.Repeat("a&#x1B;b&amp;&#10;\x00é\uFFFD&#65535;", 500)
	want := strings.Repeat("a␛b&amp;&#10; é\uFFFD ", 500)
	reader := transform.NewReader(iotest.OneByteReader(strings.NewReader(text)), ControlFilter{})
	testbed.Must(t, iotest.TestReader(reader, []byte(want)))
}
