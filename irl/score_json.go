package irl

import (
	"encoding/json"
	"math"
)

// known is nil for NaN, so that JSON leaves the key out.
func known(value float64) *float64 {
	if math.IsNaN(value) {
		return nil
	}
	return &value
}

// MarshalJSON leaves out the parts that were not recorded.
func (e PathError) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		X  float64  `json:"x"`
		Y  *float64 `json:"y,omitempty"`
		Vx float64  `json:"vx"`
		Vy *float64 `json:"vy,omitempty"`
	}{e.XM, known(e.YM), e.VxMps, known(e.VyMps)})
}

// MarshalJSON leaves out what was not recorded.
func (f Following) MarshalJSON() ([]byte, error) { return f.marshalAfter(nil) }

// MarshalJSON leaves out what was not recorded.
func (c ClosedLoop) MarshalJSON() ([]byte, error) { return c.marshalAfter(&c.XRelRMSEM) }

func (f Following) marshalAfter(rmseM *float64) ([]byte, error) {
	// The type fields lacks MarshalJSON, which would lead back here. The outer max_abs_y replaces the embedded one.
	type fields Following
	return json.Marshal(struct {
		RMSE *float64 `json:"x_rel_rmse,omitempty"`
		fields
		MaxAbsY *float64 `json:"max_abs_y,omitempty"`
	}{rmseM, fields(f), known(f.MaxAbsYM)})
}
