// Package matfile reads numeric matrices from MAT-files of level 5, which MATLAB writes as -v6 and -v7.
// It reads no further than the name of any other variable, so their size and nesting cost nothing.
package matfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Limits, far above real use.
const (
	MaxValues    = 2_000_000 // in one matrix: nine hours at 60 Hz
	maxVariables = 10_000
	maxPartBytes = 4096 // of a variable's flags, dimensions or name
)

const headerBytes = 128

// The types of element.
const (
	typeInt8       = 1
	typeUint8      = 2
	typeInt16      = 3
	typeUint16     = 4
	typeInt32      = 5
	typeUint32     = 6
	typeSingle     = 7
	typeDouble     = 9
	typeInt64      = 12
	typeUint64     = 13
	typeMatrix     = 14
	typeCompressed = 15
)

// The classes of array. Those from double to uint64 are numeric.
const (
	classDouble = 6
	classUint64 = 15
	classOpaque = 17 // a string, table or other object, laid out in its own way
	flagComplex = 0x800
)

// Matrix is a real matrix, stored column by column.
type Matrix struct {
	Rows, Columns int
	Values        []float64
}

var errCutShort = errors.New("it ends too soon, so the file is cut short or damaged; copy it again")

// Read returns the named variables, all of which must be there.
func Read(file *io.SectionReader, names ...string) (map[string]Matrix, error) {
	order, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	d := decoder{order: order, wanted: names, found: map[string]Matrix{}}
	for offset, count := int64(headerBytes), 1; offset < file.Size(); count++ {
		if count > maxVariables {
			return nil, fmt.Errorf("there are over %d variables; save only those needed", maxVariables)
		}
		size, err := d.variable(io.NewSectionReader(file, offset, file.Size()-offset))
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errCutShort
		}
		if err != nil {
			return nil, fmt.Errorf("variable %s at byte %d: %w", d.describe(count), offset, err)
		}
		offset += size
	}
	for _, name := range names {
		if _, ok := d.found[name]; !ok {
			return nil, fmt.Errorf("there is no variable %s; the file is cut short or is not of this kind", name)
		}
	}
	return d.found, nil
}

func readHeader(file io.ReaderAt) (binary.ByteOrder, error) {
	const saveAgain = "load it in MATLAB or Octave and save it again with save(FILE, '-v7')"
	header := make([]byte, headerBytes)
	n, err := file.ReadAt(header, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch ending := string(header[headerBytes-4:]); {
	case bytes.HasPrefix(header, []byte("MATLAB 7.3")), bytes.HasPrefix(header, []byte("\x89HDF")), ending == "\x00\x02IM", ending == "\x02\x00MI":
		return nil, errors.New("this is a version 7.3 (HDF5) MAT-file, which cannot be read; " + saveAgain)
	case ending == "\x00\x01IM":
		return binary.LittleEndian, nil
	case ending == "\x01\x00MI":
		return binary.BigEndian, nil
	case n < headerBytes && (n == 0 || header[0] == 'M'):
		return nil, fmt.Errorf("the header at byte %d: %w", n, errCutShort)
	}
	return nil, errors.New("this is not a MAT-file of version 5 to 7; " + saveAgain)
}

type decoder struct {
	order  binary.ByteOrder
	wanted []string
	found  map[string]Matrix
	name   string // of the variable being read, once known
}

func (d *decoder) describe(count int) string {
	if d.name == "" {
		return fmt.Sprint(count)
	}
	return fmt.Sprintf("%.64q", d.name)
}

// variable reads the variable that starts the rest of the file, and returns the bytes it takes.
func (d *decoder) variable(rest *io.SectionReader) (int64, error) {
	d.name = ""
	kind, size, err := d.tag(rest)
	if err != nil {
		return 0, err
	}
	body := bufio.NewReader(io.LimitReader(rest, size))
	switch {
	case kind == typeCompressed:
		err = d.compressed(body)
	case kind != typeMatrix:
		err = fmt.Errorf("it has the unknown type %d, so the file is damaged; copy it again", kind)
	case size > 0:
		_, err = d.matrix(body)
	}
	if 8+size > rest.Size() {
		err = errCutShort
	}
	return 8 + size, err
}

func (d *decoder) compressed(body io.Reader) error {
	wanted := false
	inflated, err := zlib.NewReader(body)
	if err == nil {
		_, _, err = d.tag(inflated)
	}
	if err == nil {
		wanted, err = d.matrix(inflated)
	}
	if err == nil && wanted {
		// The checksum is compared only at the stream's end.
		var extra int64
		if extra, err = io.Copy(io.Discard, io.LimitReader(inflated, maxPartBytes)); extra == maxPartBytes {
			err = zlib.ErrChecksum
		}
	}
	if _, ours := errors.AsType[refusal](err); err != nil && !ours {
		return fmt.Errorf("its compressed data is damaged (%v); copy the file again", err.Error())
	}
	return err
}

// refusal is a sound variable that cannot be used.
type refusal string

func (r refusal) Error() string { return string(r) }

func (d *decoder) tag(r io.Reader) (kind uint32, size int64, err error) {
	var tag [8]byte
	_, err = io.ReadFull(r, tag[:])
	return d.order.Uint32(tag[:]), int64(d.order.Uint32(tag[4:])), err
}

// part reads one element within a variable.
func (d *decoder) part(r io.Reader, limitBytes int64) (kind uint32, content []byte, err error) {
	kind, size, err := d.tag(r)
	if err != nil {
		return 0, nil, err
	}
	// Up to four bytes are packed into the tag itself.
	if packed := kind >> 16; packed != 0 {
		content = make([]byte, 4)
		d.order.PutUint32(content, uint32(size))
		return kind & 0xffff, content[:min(packed, 4)], nil
	}
	if size > limitBytes {
		return 0, nil, fmt.Errorf("a part claims %d bytes, so the file is damaged; copy it again", size)
	}
	// The size is not trusted with an allocation.
	content, err = io.ReadAll(io.LimitReader(r, (size+7)&^7))
	if err == nil && int64(len(content)) < size {
		err = io.ErrUnexpectedEOF
	}
	return kind, content[:min(int64(len(content)), size)], err
}

func (d *decoder) matrix(r io.Reader) (wanted bool, err error) {
	var flags uint32
	var parts [3][]byte // flags, dimensions, name
	for i := range parts {
		if _, parts[i], err = d.part(r, maxPartBytes); err != nil {
			return false, err
		}
		if len(parts[0]) < 4 {
			return false, errCutShort
		}
		if flags = d.order.Uint32(parts[0]); flags&0xff == classOpaque {
			return false, nil
		}
	}
	if d.name = string(parts[2]); !slices.Contains(d.wanted, d.name) {
		return false, nil
	}
	if class := flags & 0xff; class < classDouble || class > classUint64 || flags&flagComplex != 0 || len(parts[1]) != 8 {
		return true, refusal("it is not a real, full matrix of numbers; convert it with double(full(real(...))) and save again")
	}
	rows, columns := uint64(d.order.Uint32(parts[1])), uint64(d.order.Uint32(parts[1][4:]))
	if max(rows, columns, rows*columns) > MaxValues {
		return true, refusal(fmt.Sprintf("it is %d by %d, over the limit of %d values; check that this is the right file", rows, columns, MaxValues))
	}
	kind, content, err := d.part(r, int64(8*rows*columns))
	if err != nil {
		return true, err
	}
	values := d.numbers(kind, content)
	if uint64(len(values)) != rows*columns {
		return true, fmt.Errorf("it is %d by %d but holds %d values, so the file is damaged; copy it again", rows, columns, len(values))
	}
	d.found[d.name] = Matrix{int(rows), int(columns), values}
	return true, nil
}

// numbers converts any numeric type, since MATLAB stores even a double matrix in the smallest type that holds it.
func (d *decoder) numbers(kind uint32, content []byte) []float64 {
	convert := func(width int, value func([]byte) float64) []float64 {
		values := make([]float64, len(content)/width)
		for i := range values {
			values[i] = value(content[i*width:])
		}
		return values
	}
	switch o := d.order; kind {
	case typeInt8:
		return convert(1, func(b []byte) float64 { return float64(int8(b[0])) })
	case typeUint8:
		return convert(1, func(b []byte) float64 { return float64(b[0]) })
	case typeInt16:
		return convert(2, func(b []byte) float64 { return float64(int16(o.Uint16(b))) })
	case typeUint16:
		return convert(2, func(b []byte) float64 { return float64(o.Uint16(b)) })
	case typeInt32:
		return convert(4, func(b []byte) float64 { return float64(int32(o.Uint32(b))) })
	case typeUint32:
		return convert(4, func(b []byte) float64 { return float64(o.Uint32(b)) })
	case typeInt64:
		return convert(8, func(b []byte) float64 { return float64(int64(o.Uint64(b))) })
	case typeUint64:
		return convert(8, func(b []byte) float64 { return float64(o.Uint64(b)) })
	case typeSingle:
		return convert(4, func(b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) })
	case typeDouble:
		return convert(8, func(b []byte) float64 { return math.Float64frombits(o.Uint64(b)) })
	}
	return nil
}
