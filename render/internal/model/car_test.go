package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/sim"
)

func TestCarFillsTheSimulatedBoxExactly(t *testing.T) {
	for name, mesh := range map[string]*Mesh{"car": Car(), "ghost": Ghost()} {
		low, high := r3.Vec{X: 9, Y: 9, Z: 9}, r3.Vec{}
		for _, v := range mesh.Vertices {
			if p := v.At; v.Finish != Shadow && v.Finish != ShadowRim {
				low = r3.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y), Z: min(low.Z, p.Z)}
				high = r3.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y), Z: max(high.Z, p.Z)}
			}
		}
		wantLow, wantHigh := r3.Vec{Y: -sim.CarWidthM / 2}, r3.Vec{X: sim.CarLengthM, Y: sim.CarWidthM / 2, Z: HeightM}
		if off := r3.Norm(r3.Sub(low, wantLow)) + r3.Norm(r3.Sub(high, wantHigh)); off > 1e-9 || math.IsNaN(off) {
			t.Errorf("the %s runs from %v to %v, want %v to %v", name, low, high, wantLow, wantHigh)
		}
	}
}

func TestFacesAreWhole(t *testing.T) {
	mesh := Car()
	for _, part := range mesh.Parts {
		for _, face := range part.Faces {
			for _, i := range face.Corners {
				v := mesh.Vertices[i]
				if off := math.Abs(r3.Dot(face.Normal, v.At)-face.Offset) + math.Abs(r3.Norm(v.Normal)-1); off > 1e-4 || math.IsNaN(off) {
					t.Fatalf("the corner %+v is off its face %+v, or has no normal", v, face)
				}
			}
		}
	}
}

func TestEveryFinishIsUsed(t *testing.T) {
	var used [Finishes]bool
	for _, v := range Car().Vertices {
		used[v.Finish] = true
	}
	for finish, ok := range used {
		if !ok {
			t.Errorf("finish %d missed the body", finish)
		}
	}
}
