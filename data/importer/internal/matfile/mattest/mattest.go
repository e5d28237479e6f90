// Package mattest writes small MAT-files for tests.
package mattest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
)

// Writer encodes in one byte order.
type Writer struct{ Order binary.ByteOrder }

// Little is the order of every current computer.
var Little = Writer{binary.LittleEndian}

// File joins variables under a header.
func (w Writer) File(variables ...[]byte) []byte {
	return slices.Concat(fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file"), Encode(w, []uint16{0x0100, 'M'<<8 | 'I'}), slices.Concat(variables...))
}

// Encode writes values in the writer's order.
func Encode[Value int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64](w Writer, values []Value) []byte {
	encoded, _ := binary.Append(nil, w.Order, values) // cannot fail for these types
	return encoded
}

// Element tags and pads content, packing it into the tag where it fits.
func (w Writer) Element(kind uint32, content []byte) []byte {
	tag := []uint32{kind, uint32(len(content))}
	if len(content) > 0 && len(content) <= 4 {
		tag = []uint32{uint32(len(content))<<16 | kind}
	}
	element := append(Encode(w, tag), content...)
	return append(element, make([]byte, -len(element)&7)...)
}

// Array is a variable of any class, with the elements that follow its name.
func (w Writer) Array(name string, class uint32, rows, columns int, rest ...[]byte) []byte {
	return w.Element(14, slices.Concat(w.Element(6, Encode(w, []uint32{class, 0})), w.Element(5, Encode(w, []int32{int32(rows), int32(columns)})),
		w.Element(1, []byte(name)), slices.Concat(rest...)))
}

// Doubles is an ordinary matrix.
func (w Writer) Doubles(name string, rows int, values []float64) []byte {
	return w.Array(name, 6, rows, len(values)/rows, w.Element(9, Encode(w, values)))
}

// Compressed wraps a variable as save -v7 does.
func (w Writer) Compressed(variable []byte) []byte {
	var packed bytes.Buffer
	deflate := zlib.NewWriter(&packed)
	_, _ = deflate.Write(variable) // a buffer takes everything
	_ = deflate.Close()
	return append(Encode(w, []uint32{15, uint32(packed.Len())}), packed.Bytes()...)
}
