package matfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"

	"tailgate/data/importer/internal/matfile/mattest"
)

func readX(file []byte) (Matrix, error) {
	found, err := Read(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), "x")
	return found["x"], err
}

// neighbours are a deep cell, a struct, text, an object and an empty element.
func neighbours(w mattest.Writer, depth int) []byte {
	cell := w.Doubles("", 1, []float64{1})
	for range depth {
		cell = w.Array("", 1, 1, 1, cell)
	}
	return slices.Concat(w.Compressed(w.Array("cell", 1, 1, 1, cell)), w.Array("settings", 2, 1, 1, w.Element(5, mattest.Encode(w, []int32{2})), w.Element(1, []byte("x\x00")), w.Doubles("", 1, []float64{9})),
		w.Array("label", 4, 1, 2, w.Element(16, []byte("hi"))), w.Element(14, slices.Concat(w.Element(6, mattest.Encode(w, []uint32{17, 0})), w.Element(1, []byte("when")))), w.Element(14, nil))
}

func TestEveryNumericTypeOrderAndCompression(t *testing.T) {
	for _, w := range []mattest.Writer{mattest.Little, {Order: binary.BigEndian}} {
		for kind, content := range map[uint32][]byte{
			typeInt8: mattest.Encode(w, []int8{-3, 100}), typeUint8: mattest.Encode(w, []uint8{3, 200}), typeInt16: mattest.Encode(w, []int16{-3, 100}),
			typeUint16: mattest.Encode(w, []uint16{3, 200}), typeInt32: mattest.Encode(w, []int32{-3, 100}), typeUint32: mattest.Encode(w, []uint32{3, 200}),
			typeInt64: mattest.Encode(w, []int64{-3, 100}), typeUint64: mattest.Encode(w, []uint64{3, 200}),
			typeSingle: mattest.Encode(w, []float32{-3, 100}), typeDouble: mattest.Encode(w, []float64{-3, 100}),
		} {
			want := []float64{-3, 100}
			if slices.Contains([]uint32{typeUint8, typeUint16, typeUint32, typeUint64}, kind) {
				want = []float64{3, 200}
			}
			x := w.Array("x", classDouble, 2, 1, w.Element(kind, content))
			for _, variable := range [][]byte{x, w.Compressed(x)} {
				if got, err := readX(w.File(neighbours(w, 300), variable, neighbours(w, 1))); err != nil || got.Rows != 2 || !slices.Equal(got.Values, want) {
					t.Errorf("%v, type %d: got %v, %v", w.Order, kind, got, err)
				}
			}
		}
	}
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	w := mattest.Little
	flipped := w.File(w.Compressed(w.Doubles("x", 1, []float64{1, 2})))
	flipped[len(flipped)-1] ^= 1
	for message, file := range map[string][]byte{
		"save it again with save(FILE, '-v7')":    []byte("MATLAB 7.3 MAT-file"),
		"not a MAT-file":                          []byte("# Created by Octave"),
		"no variable x":                           w.File(w.Doubles("y", 1, []float64{1})),
		`"x" at byte 128: it is not a real`:       w.File(w.Array("x", 1, 1, 1)),
		"it is not a real, full matrix":           w.File(w.Array("x", classDouble|flagComplex, 1, 1)),
		"over the limit of 2000000 values":        w.File(w.Compressed(w.Array("x", classDouble, 1<<30, 1<<30))),
		"it is 1 by 2 but holds 1":                w.File(w.Array("x", classDouble, 1, 2, w.Element(typeDouble, make([]byte, 8)))),
		"a part claims 1048576 bytes":             w.File(w.Array("x", classDouble, 1, 1, w.Element(typeDouble, make([]byte, 1<<20)))),
		"compressed data is damaged (zlib: inval": flipped,
		"over 10000 variables":                    w.File(bytes.Repeat(w.Element(typeMatrix, nil), 10_001)),
	} {
		if _, err := readX(file); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func TestAFileCutAnywhereIsRefused(t *testing.T) {
	w := mattest.Little
	x := w.Doubles("x", 1, []float64{1, 2, 3})
	for _, file := range [][]byte{w.File(neighbours(w, 1), x), w.File(w.Compressed(x))} {
		for length := range file {
			if _, err := readX(file[:length]); err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Fatalf("at %d bytes: %v", length, err)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	w := mattest.Little
	f.Add(w.File(neighbours(w, 2), w.Doubles("x", 2, []float64{1, 2, 3, 4})))
	f.Add(w.File(w.Compressed(w.Array("x", classDouble, 1, 2, w.Element(typeUint8, []byte{1, 2})))))
	f.Fuzz(func(t *testing.T, file []byte) {
		if x, err := readX(file); err == nil && len(x.Values) != x.Rows*x.Columns {
			t.Errorf("got %+v", x)
		}
	})
}
