package grid

import (
	"encoding/binary"
	"slices"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/testbed"
)

func recordOf(kind uint16, data string) []byte {
	header := binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(nil, kind), uint16(len(data)))
	return append(header, data...)
}

func TestAStringChangesItsWidthInAContinuation(t *testing.T) {
	r, _, err := cutRecord(slices.Concat(recordOf(recordStrings, "\x00T\xFC"), recordOf(recordContinue, "\x01\xE8\x95")))
	testbed.Must(t, err)
	if got := r.text(3); got != "Tü门" || r.err != nil {
		t.Errorf("read %q, %v", got, r.err)
	}
}

func TestAWorkbookOfExcel95(t *testing.T) {
	const sheetAt = "\x1E\x00\x00\x00"
	w := &Workbook{limits: Limits{Expansion: &limit.Expansion{PerFile: limit.Bytes}}}
	w.limits.Expansion.AddFile(100)
	x := &xlsReader{workbook: w, formats: newNumberFormats(), codePage: charmap.Windows1252, stream: slices.Concat(
		recordOf(recordBOF, "\x00\x05\x05\x00"),
		recordOf(recordCodePage, "\xE3\x04"),
		recordOf(recordBoundSheet, sheetAt+"\x00\x00\x01S"),
		recordOf(recordEOF, ""),
		recordOf(recordBOF, "\x00\x05\x10\x00"),
		recordOf(recordLabel, "\x00\x00\x00\x00\x00\x00\x02\x00\xC4\xE0"),
		recordOf(recordMulRK, "\x00\x00\x01\x00"+"\x00\x00\x1E\x00\x00\x00"+"\x00\x00\x5B\x02\x00\x00"+"\x02\x00"),
		recordOf(recordEOF, ""),
	)}
	testbed.Must(t, x.eachRecord(0, x.readGlobal))
	rows, err := w.Rows(w.Sheets[0])
	testbed.Must(t, err)
	r, err := rows.Next()
	if want := []string{"Да", "7", "1.5"}; err != nil || !slices.Equal(r.Cells, want) {
		t.Errorf("read %q, %v; want %q", r.Cells, err, want)
	}
}
