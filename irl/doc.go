// Package irl fits risk-sensitive models of a driver, scores them and lets them drive.
//
// [Fit] turns the traces of a train phase into a [Model]. [ScoreModel] and [ScoreBaselines] judge it on a
// test phase, a [Ghost] drives by it, and [AssessRisk] asks whether the data show risk sensitivity at all.
// This package supplies what is particular to cars: segments, action libraries, features, steering and the feedback law.
// The method itself is in [tailgate/irl/core], and the paper's single-step method in [tailgate/irl/singlestep].
package irl
