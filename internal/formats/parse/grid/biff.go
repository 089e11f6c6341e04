package grid

import (
	"encoding/binary"
	"errors"
	"math"
	"unicode/utf16"
)

// The kinds of record that are read, as [MS-XLS] section 2.3 numbers them.
const (
	recordFormula      = 0x0006
	recordEOF          = 0x000A
	recordDate1904     = 0x0022
	recordFilePass     = 0x002F
	recordContinue     = 0x003C
	recordCodePage     = 0x0042
	recordBoundSheet   = 0x0085
	recordMulRK        = 0x00BD
	recordRichLabel    = 0x00D6
	recordStyle        = 0x00E0
	recordMergeCells   = 0x00E5
	recordStrings      = 0x00FC
	recordSharedLabel  = 0x00FD
	recordNumber       = 0x0203
	recordLabel        = 0x0204
	recordBoolOrError  = 0x0205
	recordFormulaText  = 0x0207
	recordRK           = 0x027E
	recordNumberFormat = 0x041E
	recordBOF          = 0x0809
)

var errCutShort = errors.New("the workbook is damaged: a record is cut short")

// record is a record of an .xls file, with the records that continue it. Reading past its end gives zeros, and sets err.
type record struct {
	kind  int
	data  []byte
	later [][]byte
	err   error
}

// cutRecord takes the first record off a stream.
func cutRecord(stream []byte) (_ *record, rest []byte, err error) {
	const headerBytes = 4
	var r *record
	for len(stream) >= headerBytes {
		kind := int(binary.LittleEndian.Uint16(stream))
		end := headerBytes + int(binary.LittleEndian.Uint16(stream[2:]))
		switch {
		case r != nil && kind != recordContinue:
			return r, stream, nil
		case end > len(stream):
			return nil, nil, errCutShort
		case r == nil:
			r = &record{kind: kind, data: stream[headerBytes:end]}
		default:
			r.later = append(r.later, stream[headerBytes:end])
		}
		stream = stream[end:]
	}
	if r == nil {
		return nil, nil, errCutShort
	}
	return r, stream, nil
}

// goOn moves to the next continuation if all before it has been read, and reports whether it did.
func (r *record) goOn() bool {
	if len(r.data) > 0 || len(r.later) == 0 {
		return false
	}
	r.data = r.later[0]
	r.later = r.later[1:]
	return true
}

func (r *record) isRead() bool { return len(r.data) == 0 && len(r.later) == 0 }

func (r *record) uint8() int {
	r.goOn()
	if len(r.data) == 0 {
		r.err = errCutShort
		return 0
	}
	b := r.data[0]
	r.data = r.data[1:]
	return int(b)
}

func (r *record) uint16() int    { return r.uint8() | r.uint8()<<8 }
func (r *record) uint32() uint32 { return uint32(r.uint16()) | uint32(r.uint16())<<16 }
func (r *record) uint64() uint64 { return uint64(r.uint32()) | uint64(r.uint32())<<32 }

func (r *record) skip(bytes int) {
	for ; bytes > 0 && r.err == nil; bytes-- {
		r.uint8()
	}
}

// text reads a string of some length. Where it runs on into a continuation, that says anew how wide its characters are.
func (r *record) text(length int) string {
	const wide, hasPhonetics, hasRuns = 0x01, 0x04, 0x08
	flags := r.uint8()
	trailing := 0
	if flags&hasRuns != 0 {
		trailing += 4 * r.uint16()
	}
	if flags&hasPhonetics != 0 {
		trailing += int(r.uint32())
	}
	var units []uint16
	for len(units) < length && r.err == nil {
		if r.goOn() {
			flags = r.uint8()
		}
		if flags&wide != 0 {
			units = append(units, uint16(r.uint16()))
		} else {
			units = append(units, uint16(r.uint8()))
		}
	}
	r.skip(trailing)
	return string(utf16.Decode(units))
}

// bytes reads a string of Excel 95, in the workbook's code page.
func (r *record) bytes(length int) (text []byte) {
	for len(text) < length && r.err == nil {
		text = append(text, byte(r.uint8()))
	}
	return text
}

// shortNumber reads an RkNumber.
func (r *record) shortNumber() float64 {
	const hundredths, whole = 0x01, 0x02
	bits := r.uint32()
	number := math.Float64frombits(uint64(bits&^3) << 32)
	if bits&whole != 0 {
		number = float64(int32(bits) >> 2)
	}
	if bits&hundredths != 0 {
		number /= 100
	}
	return number
}
