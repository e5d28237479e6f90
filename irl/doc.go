// Package irl fits risk-sensitive models of a driver, scores them and lets them drive.
package irl
