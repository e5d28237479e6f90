package paint

import (
	"math"
	"testing"
)

func TestBatchesKeepOrderAndStayWithinSixteenBits(t *testing.T) {
	var l List
	const boxes = 20_000
	for i := range boxes {
		l.Box(Sized(float64(i), 0, 1, 1), 0, Hex(0))
	}
	l.Quad(Pass{Material: Glyph}, Rect{}, Rect{}, Hex(0), [4]float64{})
	if len(l.Batches) != 3 || l.Batches[2].Material != Glyph {
		t.Fatalf("%d batches, want two of shapes and then one of glyphs", len(l.Batches))
	}
	box := 0
	for _, b := range l.Batches[:2] {
		for i := 0; i < len(b.Indices); i, box = i+6, box+1 {
			if left := b.Vertices[b.Indices[i]].DstX; left != float32(box-1) {
				t.Fatalf("box %d begins at %v", box, left)
			}
		}
	}
	if box != boxes {
		t.Errorf("%d boxes, want %d", box, boxes)
	}
}

func TestRampStaysWithinItsEnds(t *testing.T) {
	for _, c := range [][4]float64{{3, 2, 6, 0.25}, {3, 6, 2, 0.75}, {9, 2, 6, 1}, {0, 0, 0, 0}, {math.NaN(), 0, 1, 0}} {
		if got := Ramp(c[0], c[1], c[2]); got != c[3] {
			t.Errorf("Ramp%v = %v, want %v", c[:3], got, c[3])
		}
	}
}
